"""How much of what the figures need has been reported, ship by ship."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Count, Max, Q, Sum
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from fleet.blocks.kinds import Bar, Bars, Beside, Block, Text, answer, heading
from fleet.database.bulk import among, read_rows
from fleet.indicators.figures import records_url
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.rollups.models import Counting, ItemHours, QuarterHours
from fleet.rollups.remembering import remembered, remembered_by_ship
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


class Reported(NamedTuple):
    """What one ship has on record."""

    quarters: set[int]
    items: int
    timed_items: int
    acts: Mapping[str, Any]  # failures: all, those left out, and those that state each of `FIELDS`


def _reported_by_ship(scope: Scope) -> dict[int, Reported]:
    quarters: defaultdict[int, set[int]] = defaultdict(set)
    # A quarter is reported by a ship, whichever of its equipment is chosen.
    hours = QuarterHours.objects.filter(among("ship", scope.ship_ids))
    for ship_id, index in read_rows(hours.values_list("ship", "quarter").distinct()):
        quarters[ship_id].add(index)
    items = scope.installations().values_list("position__ship").annotate(units=Count("pk"))
    timed = dict(scope.narrow(ItemHours.objects.all()).values_list("ship").annotate(units=Count("pk")))
    sums = {name: Sum("count", filter=stated, default=0) for name, (_label, stated) in FIELDS.items()}
    failures = scope.facts().filter(counting__in=[Counting.COUNTED, Counting.NO_HOURS]).values("ship")
    left_out = Sum("count", filter=Q(counting=Counting.NO_HOURS), default=0)
    acts = {row["ship"]: row for row in failures.annotate(failures=Sum("count"), left_out=left_out, **sums)}
    return {pk: Reported(quarters[pk], units, timed.get(pk, 0), acts.get(pk, {})) for pk, units in items}


def completeness(scope: Scope) -> list[Completeness]:
    """The ships with most missing first."""
    reported = remembered_by_ship(scope, "completeness", _reported_by_ship)
    last_ended = Quarter.containing(timezone.now()) - 1
    latest = (_latest_quarter(scope) if any(scope.dataset_ids) else None) or last_ended
    rows = []
    for ship in Ship.objects.filter(among("pk", reported)):
        own = reported[ship.pk]
        # A data set is a closed file; the company's own ships owe hours up to today.
        due = _due(ship, own.quarters, scope, min(latest, last_ended) if ship.dataset_id else last_ended)
        rows.append(
            Completeness(
                ship,
                len(due),
                [Quarter(index) for index in due if index not in own.quarters],
                own.items,
                max(own.items - own.timed_items, 0),
                own.acts.get("failures", 0),
                own.acts.get("left_out", 0),
                {name: own.acts.get(name, 0) for name in FIELDS},
                records_url(scope.selection.where({"ship": ship.name})),
            )
        )
    return sorted(rows, key=lambda row: (-len(row.missing), -row.items_without_hours, -row.left_out, row.ship.key))


def _latest_quarter(scope: Scope) -> Quarter | None:
    hours = QuarterHours.objects.filter(among("ship", scope.fleet_ship_ids))
    last = remembered(scope.fleet_wide(), "latest quarter", lambda: hours.aggregate(last=Max("quarter"))["last"])
    return None if last is None else Quarter(last)


def _due(ship: Ship, reported: set[int], scope: Scope, last: Quarter) -> range:
    """The quarters' indexes."""
    first = Quarter(min(reported)) if reported else last
    if scope.start:
        first = Quarter.containing(max(scope.start, ship.commissioned or date.min))
    elif ship.commissioned and not reported:
        first = max(first, Quarter.containing(ship.commissioned))
    last = min([last, *(Quarter.containing(day) for day in (scope.end, ship.withdrawn) if day)])
    return range(first.index, last.index + 1)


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
            row.ship.label,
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
        Column(_("Ship"), lambda row: row.ship.label, link=lambda row: row.records_url),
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
