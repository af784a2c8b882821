"""The lead ship of a series and the next two (RD 31.22.02-83, Table 5, task 1.2)."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis.pages.leagues import METHOD, league_table, ratios_chart
from fleet.analysis.parameters import chosen
from fleet.analysis.ranking import league
from fleet.analysis.shares import paretos, part_names
from fleet.blocks.kinds import Beside, Block, Options, Text, Verdict, heading, joined
from fleet.indicators.figures import indicators, records_url
from fleet.indicators.groups import groups
from fleet.indicators.wording import indicator_table
from fleet.register.models import Ship
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Tally, tally_failures
from fleet.web.tables import Column, Table

LEAD_SHIPS = 3


@dataclass
class Recurring:
    """One part of one class of equipment that has failed on more than one of the ships."""

    equipment: str
    part: str
    selection: Selection
    total: Tally = field(default_factory=Tally)
    failures: dict[int, int] = field(default_factory=dict)  # by ship


def recurring(scope: Scope) -> list[Recurring]:
    """On most ships first, then the most restoration hours."""
    tallies = {key: t for key, t in tally_failures(scope, ["class", "part", "ship"]).items() if key[1] and t.failures}
    classes, names = groups("class", {key[0] for key in tallies}), part_names(scope, {key[1] for key in tallies})
    found: dict[tuple[int, str], Recurring] = {}
    for (class_id, part, ship_id), total in tallies.items():
        selection = scope.selection.where({**classes[class_id].filters, "part": names[part]})
        row = found.setdefault((class_id, part), Recurring(classes[class_id].label, names[part], selection))
        row.total.add(total)
        row.failures[ship_id] = total.failures
    rows = [row for row in found.values() if len(row.failures) > 1]
    return sorted(rows, key=lambda row: (-len(row.failures), -row.total.restoration_hours, -row.total.failures))


def _recurring_table(rows: list[Recurring], ships: list[Ship]) -> Table[Recurring]:
    def of_ship(ship: Ship) -> Column[Recurring]:
        return Column(
            ship.label,
            lambda row: row.failures.get(ship.pk, 0),
            link=lambda row: records_url(row.selection.where({"ship": ship.name})),
            numeric=True,
        )

    columns: list[Column[Recurring]] = [
        Column(_("Class"), lambda row: row.equipment),
        Column(_("Part"), lambda row: row.part),
        *map(of_ship, ships),
        Column(
            _("Failures"), lambda row: row.total.failures, link=lambda row: records_url(row.selection), numeric=True
        ),
        Column(
            _("Restoration, h"), lambda r: r.total.restoration_hours if r.total.restorations else None, numeric=True
        ),
    ]
    return Table("recurring", columns, rows, empty=_("No part has failed on more than one of them."), page_size=10)


def _build_order(ship: Ship) -> tuple[Any, ...]:
    return ship.number_in_series or float("inf"), ship.commissioned or date.max, ship.key


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    members: defaultdict[str, list[Ship]] = defaultdict(list)
    for ship in Ship.objects.filter(pk__in=scope.ship_ids, series__isnull=False).select_related("series"):
        members[str(ship.series)].append(ship)
    if not members:
        return [Text(_("No ship of this selection belongs to a series. Name its series in the register."), "empty")]
    subject = chosen(
        query, "subject", _("Series"), {name: name for name in sorted(members, key=str.casefold)}, lenient=True
    )
    ships = sorted(members[subject.value], key=_build_order)[:LEAD_SHIPS]
    selection = scope.selection.where({"ship": [ship.name for ship in ships]})
    leads = replace(scope, ship_ids=[ship.pk for ship in ships], selection=selection)
    standing = {row.group.id: row for row in league(leads, "ship").rows}
    rows = [standing[ship.pk] for ship in ships if ship.pk in standing]
    if not rows:
        return [Options([subject]), Text(_("No hours are reported for the first ships of this series."), "empty")]
    if len(rows) == 1:
        alone = gettext("Only %(name)s of this series has hours here, so there is no ship to compare it with.")
        return [Options([subject]), Text(alone % {"name": rows[0].group.label}, "empty")]
    repeated, worse = recurring(leads), [row.group.label for row in rows if row.verdict == "worse"]
    headline = gettext("No failure recurs among the first ships")
    if repeated:
        headline = gettext("Raise “%(part)s” with the yard first") % {"part": repeated[0].part}
    text = [
        gettext("The first ships of the series: %(names)s.") % {"names": ", ".join(ship.label for ship in ships)},
        gettext("Of the parts that fail on most of them, this one, in %(equipment)s, took longest to restore.")
        % {"equipment": repeated[0].equipment}
        if repeated
        else "",
        gettext("Shown to fail more often than the rest of the fleet: %(names)s.") % {"names": ", ".join(worse)}
        if worse
        else gettext("None of them is shown to fail more often than the rest of the fleet."),
    ]
    unnumbered = _("Some have no number in the series, so they are taken by date of entry into service, then by name.")
    return [
        Options([subject]),
        Verdict("", headline, joined(text), "warn" if worse else ""),
        *([] if all(ship.number_in_series for ship in ships) else [Text(unnumbered, "warning")]),
        Beside([*ratios_chart(rows, gettext("Against the fleet, lead ship first")), *paretos(leads, ["cause"])]),
        league_table(rows, "ship"),
        heading(_("Failures that recur from ship to ship")),
        _recurring_table(repeated, ships),
        heading(_("Their equipment together")),
        indicator_table(indicators(leads, "class"), _("Class")),
        Text(
            _("This is task 1.2 of RD 31.22.02-83, Table 5: what to improve on the ships still to be built."), "method"
        ),
        Text(METHOD, "method"),
    ]
