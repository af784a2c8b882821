"""Failure flow, MTBF and restoration time of a selection (RD 31.22.02-83, formulas 3, 4, 7 and 8)."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from typing import Literal

from django.urls import get_script_prefix, reverse
from django.utils.translation import gettext as _

from fleet.indicators.groups import Group, groups
from fleet.methods import rates
from fleet.methods.quarters import Quarter
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Dimension, Key, Tally, tally, tally_planned

DEFAULT_CONFIDENCE = 0.9
Grouping = Dimension | Literal["year"]
PERIODS = ("quarter", "year")


def records_url(selection: Selection) -> str:
    """The page that lists the acts and hours behind a figure."""
    return f"{_records_path(get_script_prefix())}?{selection.query_string()}"


@cache
def _records_path(_prefix: str) -> str:
    """A comparison of ships links to it a thousand times."""
    return reverse("indicators:records")


@dataclass(frozen=True)
class Indicator:
    group: Group
    time_basis: str
    tally: Tally
    selection: Selection  # picks out exactly the records behind it
    confidence: float = DEFAULT_CONFIDENCE

    @cached_property
    def rate(self) -> rates.Rate | None:
        if self.tally.hours <= 0:
            return None
        return rates.rate(self.tally.failures, self.tally.hours, confidence=self.confidence)

    @cached_property
    def mtbf(self) -> rates.Mtbf | None:
        if self.tally.hours <= 0:
            return None
        return rates.mtbf(self.tally.failures, self.tally.hours, confidence=self.confidence)

    @property
    def mean_restoration_hours(self) -> float | None:
        return self.tally.restoration_hours / self.tally.restorations if self.tally.restorations else None

    @property
    def mean_labour_hours(self) -> float | None:
        return self.tally.labour_hours / self.tally.labours if self.tally.labours else None

    @property
    def thin_evidence(self) -> bool:
        return self.tally.failures < rates.THIN_EVIDENCE_BELOW

    @property
    def records_url(self) -> str:
        return records_url(self.selection)


def _tallied(
    read: Callable[[Scope, Sequence[Dimension]], dict[Key, Tally]], scope: Scope, by: Grouping | None
) -> dict[Key, Tally]:
    """Keyed by time basis, and then by the group if there is one."""
    if by != "year":
        return read(scope.grouped_by(by), ["time_basis", by] if by else ["time_basis"])
    years: defaultdict[Key, Tally] = defaultdict(Tally)
    for (time_basis, quarter), total in read(scope, ["time_basis", "quarter"]).items():
        years[time_basis, quarter and Quarter(quarter).year].add(total)
    return years


def planned_work(scope: Scope, by: Grouping | None = None) -> dict[Key, Tally]:
    """The jobs that are neither failures nor tests, keyed as the rows of `indicators` are grouped."""
    return _tallied(tally_planned, scope, by)


def indicators(
    scope: Scope, by: Grouping | None = None, *, confidence: float = DEFAULT_CONFIDENCE, also: Iterable[Key] = ()
) -> list[Indicator]:
    """A row for each group and time basis, running hours first. Those in `also` get one even without records."""
    tallies = _tallied(tally, scope, by)
    tallies |= {key: Tally() for key in also if key not in tallies}
    named = groups(by, {key[1] for key in tallies}) if by else {}
    rows = []
    for (time_basis, *key), total in tallies.items():
        group = named[key[0]] if by else Group(None, "all", _("All selected"))
        filters = _within_dates(scope, group) if by in PERIODS else group.filters
        selection = scope.selection.where({**filters, "time_basis": time_basis})
        rows.append(Indicator(group, time_basis, total, selection, confidence))
    return sorted(rows, key=lambda row: (row.time_basis != "running", row.group.name.casefold()))


def totals(scope: Scope, rows: Iterable[Indicator]) -> list[Indicator]:
    """What `indicators(scope)` gives, from rows by ship, without another query."""
    sums: defaultdict[str, Tally] = defaultdict(Tally)
    for row in rows:
        sums[row.time_basis].add(row.tally)
    return [
        Indicator(Group(None, "all", _("All selected")), basis, total, scope.selection.where({"time_basis": basis}))
        for basis, total in sums.items()
    ]


def _within_dates(scope: Scope, period: Group) -> dict[str, str]:
    if period.id is None:
        return {}
    start, end = (date.fromisoformat(period.filters[name]) for name in ("from", "to"))
    return {"from": str(max(start, scope.start or start)), "to": str(min(end, scope.end or end))}


def missing_quarters(scope: Scope, by: Grouping | None = None) -> dict[tuple[str, int | None], list[Quarter]]:
    """By time basis and group id: the quarters with no hours, within the dates or else between reports."""
    reported: defaultdict[tuple[str, int | None], set[int]] = defaultdict(set)
    if by == "quarter" or by == "year":
        return {}
    dimensions: list[Dimension] = ["quarter", "time_basis", *([by] if by else [])]
    for (quarter, time_basis, *key), total in tally(scope.grouped_by(by), dimensions).items():
        if total.reported:
            reported[time_basis, key[0] if by else None].add(quarter)
    missing = {}
    for group, quarters in reported.items():
        first = Quarter.containing(scope.start) if scope.start else Quarter(min(quarters))
        last = Quarter.containing(scope.end) if scope.end else Quarter(max(quarters))
        missing[group] = [quarter for quarter in first.through(last) if quarter.index not in quarters]
    return missing
