"""How much of what the figures need has been reported, ship by ship."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Count, Q, Sum
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from fleet.blocks.kinds import Bar, Bars, Beside, Block, Text, answer, heading
from fleet.indicators.figures import records_url
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.rollups.models import Counting, ItemHours, QuarterHours
from fleet.rollups.scope import Scope
from fleet.web.numbers import NOTHING, percent, shown, whole
from fleet.web.tables import Column, Table

FIELDS = {
    "part": (_("Part"), ~Q(part_key="")),
    "symptom": (_("Symptom"), Q(symptom__isnull=False)),
    "cause": (_("Cause"), Q(cause__isnull=False)),
    "consequence": (_("Consequence"), Q(consequence__isnull=False)),
    "conditions": (_("Conditions"), ~Q(conditions="")),
    "mode": (_("Operating mode"), Q(mode__isnull=False)),
    "restoration": (_("Restoration time"), Q(restoration_hours__isnull=False)),
    "labour": (_("Labour"), Q(labour_hours__isnull=False)),
}
MOST_NAMED = 4


@dataclass(frozen=True)
class Completeness:
    ship: Ship
    quarters_due: int
    missing: list[Quarter]
    items: int
    items_without_hours: int
    failures: int  # counted or left out
    left_out: int
    stated: dict[str, int]  # by field
    records_url: str

    def share_stated(self, field: str) -> float | None:
        return self.stated[field] / self.failures if self.failures else None


def completeness(scope: Scope) -> list[Completeness]:
    """The ships with most missing first."""
    reported: defaultdict[int, set[int]] = defaultdict(set)
    # A quarter is reported by a ship, whichever of its equipment is chosen.
    for ship_id, index in (
        QuarterHours.objects.filter(ship__in=scope.ship_ids).values_list("ship", "quarter").distinct()
    ):
        reported[ship_id].add(index)
    items = dict(scope.installations().values_list("position__ship").annotate(units=Count("pk")))
    timed = dict(scope.narrow(ItemHours.objects.all()).values_list("ship").annotate(units=Count("pk")))
    sums = {name: Sum("count", filter=stated, default=0) for name, (_label, stated) in FIELDS.items()}
    failures = scope.facts().filter(counting__in=[Counting.COUNTED, Counting.NO_HOURS]).values("ship")
    left_out = Sum("count", filter=Q(counting=Counting.NO_HOURS), default=0)
    acts = {row["ship"]: row for row in failures.annotate(failures=Sum("count"), left_out=left_out, **sums)}
    last_ended = Quarter.containing(timezone.now()) - 1
    latest = (_latest_quarter(scope) if any(scope.dataset_ids) else None) or last_ended
    rows = []
    for ship in Ship.objects.filter(pk__in=list(items)):
        # A data set is a closed file; the company's own ships owe hours up to today.
        due = _due(ship, reported[ship.pk], scope, min(latest, last_ended) if ship.dataset_id else last_ended)
        own: Mapping[str, Any] = acts.get(ship.pk, {})
        rows.append(
            Completeness(
                ship,
                len(due),
                [quarter for quarter in due if quarter.index not in reported[ship.pk]],
                items[ship.pk],
                max(items[ship.pk] - timed.get(ship.pk, 0), 0),
                own.get("failures", 0),
                own.get("left_out", 0),
                {name: own.get(name, 0) for name in FIELDS},
                records_url(scope.selection.where({"ship": ship.name})),
            )
        )
    return sorted(rows, key=lambda row: (-len(row.missing), -row.items_without_hours, -row.left_out, row.ship.key))


def _latest_quarter(scope: Scope) -> Quarter | None:
    quarters = QuarterHours.objects.filter(ship__in=scope.fleet_ship_ids).order_by("-quarter")
    return next(map(Quarter, quarters.values_list("quarter", flat=True)[:1]), None)


def _due(ship: Ship, reported: set[int], scope: Scope, last: Quarter) -> list[Quarter]:
    first = Quarter(min(reported)) if reported else last
    if scope.start:
        first = Quarter.containing(max(scope.start, ship.commissioned or date.min))
    elif ship.commissioned and not reported:
        first = max(first, Quarter.containing(ship.commissioned))
    return first.through(min([last, *(Quarter.containing(day) for day in (scope.end, ship.withdrawn) if day)]))


def _missing_text(row: Completeness) -> str:
    named = ", ".join(map(shown, row.missing[-MOST_NAMED:]))
    return f"…, {named}" if len(row.missing) > MOST_NAMED else named or NOTHING


def _stated(field: str) -> Column[Completeness]:
    def text(row: Completeness) -> str:
        return NOTHING if (stated := row.share_stated(field)) is None else percent(stated)

    return Column(FIELDS[field][0], lambda row: row.share_stated(field), text=text, numeric=True)


def _reported(rows: list[Completeness]) -> list[Bars]:
    bars = [
        Bar(
            row.ship.name,
            1 - len(row.missing) / row.quarters_due,
            f"{row.quarters_due - len(row.missing)} / {row.quarters_due}",
            row.records_url,
        )
        for row in rows[: len(FIELDS)]
        if row.quarters_due
    ]
    return (
        [Bars("reported", _("Quarters reported"), bars, _("Of those due; the ships with most missing first"), 1)]
        if bars
        else []
    )


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    rows = completeness(scope)
    if not rows:
        return [Text(_("No equipment is registered for this selection."), "empty")]
    due, missing = sum(row.quarters_due for row in rows), sum(len(row.missing) for row in rows)
    failures, left_out = sum(row.failures for row in rows), sum(row.left_out for row in rows)
    untimed = sum(row.items_without_hours for row in rows)
    sentences = [
        gettext("Hours are missing for %(missing)s of the %(due)s quarters due, most of all from %(ship)s.")
        % {"missing": whole(missing), "due": whole(due), "ship": rows[0].ship}
        if missing
        else gettext("Hours are reported for every quarter due."),
        ngettext("%d item has no hours at all.", "%d items have no hours at all.", untimed) % untimed
        if untimed
        else "",
        ngettext(
            "%d failure is left out of the rates for want of hours.",
            "%d failures are left out of the rates for want of hours.",
            left_out,
        )
        % left_out
        if left_out
        else "",
    ]
    stated = {label: sum(row.stated[name] for row in rows) / (failures or 1) for name, (label, _q) in FIELDS.items()}
    bars = [Bar(str(label), 100 * part, percent(part), records_url(scope.selection)) for label, part in stated.items()]
    columns: list[Column[Completeness]] = [
        Column(_("Ship"), lambda row: row.ship.name, link=lambda row: row.records_url),
        Column(_("Quarters due"), lambda row: row.quarters_due, numeric=True),
        Column(_("Missing"), lambda r: len(r.missing), tone=lambda r: "bad" if r.missing else "", numeric=True),
        Column(_("Missing quarters"), lambda row: ", ".join(map(str, row.missing)), text=_missing_text),
        Column(_("Items with no hours"), lambda row: row.items_without_hours, numeric=True),
        Column(_("Failures"), lambda row: row.failures, link=lambda row: row.records_url, numeric=True),
        Column(_("Left out"), lambda row: row.left_out, tone=lambda r: "warn" if r.left_out else "", numeric=True),
        *map(_stated, ("part", "cause", "consequence", "restoration")),
    ]
    chart = Bars("stated", _("What the acts state"), bars, _("The share of failures whose act fills in the field"), 100)
    return [
        answer(*sentences),
        Beside([*_reported(rows), *([chart] if failures else [])]),
        heading(_("By ship")),
        Table("completeness", columns, rows, page_size=25),
        Text(
            _(
                "A ship owes hours from its first reported quarter, or from the chosen date, to the last quarter that "
                "has ended or the day it left the fleet. A quarter counts as reported if any item has hours in it. "
                "The last four columns give the share of failures whose act states that field."
            ),
            "method",
        ),
    ]
