"""Each part's monthly demand, from acts, issues and imported consumption, with nothing counted twice.

The rules are set out in docs/spares.md.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Aggregate, Min, QuerySet, TextField
from numpy.typing import ArrayLike

from fleet.methods.demand import Counts, Floats
from fleet.methods.estimates import Flags
from fleet.methods.forecast import LONGEST_HISTORY_MONTHS
from fleet.register.models import FittedPart, Part
from fleet.spares.extracts import Extracts, Rows
from fleet.spares.ledger import standing
from fleet.spares.models import Consumption, Movement, PartTerms, Store
from fleet.spares.months import month_index

MATCHING_MONTHS = 12  # an issue this near to a replacement on the same ship is its refill
REPORTING_DELAY_MONTHS = 6


class Use(NamedTuple):
    part: int  # this and `ship` are places in the history's `part_ids` and `ship_ids`
    ship: int
    month: int
    quantity: int


@dataclass(frozen=True)
class History:
    """A row for each part of the catalogue, and a column for each month up to the last one recorded."""

    part_ids: list[int]
    first_month: int
    demand: Floats  # NaN where the month is not recorded
    ships: Floats  # the ships with the part that this demand came from; 1 where none is in the register
    from_acts: Floats
    from_issues: Floats
    imported: Flags
    unstated_acts: Counts  # by part: acts that do not say whether it was replaced
    ship_ids: list[int]
    carried: Flags  # by part and ship: it has the part now, or will have
    listed: Flags  # by part: it is fitted, stocked or used in this data set


def read_history(store: Store, extracts: Extracts, today: date, *, only: int | None = None) -> History:
    """With `only`, the history of that one part."""
    ids = np.array([only] if only else Part.objects.order_by("pk").values_list("pk", flat=True), np.int64)
    this_month = month_index(today)
    consumption = store.consumption.filter(part=only) if only else store.consumption.all()
    imported = _columns(consumption.filter(month__lt=this_month), part=np.int64, month=np.int64, quantity=float)
    acts, unstated = _act_uses(extracts, ids)
    issues, first_issue = _issue_uses(store, extracts, ids)
    quarters = extracts.table("quarters")
    end = max(int(imported["month"].max(initial=0)), int(3 * quarters["quarter"].max(initial=-1) + 2))
    last = this_month - 1 if first_issue or not end else min(end, this_month - 1)
    months = np.arange(last - LONGEST_HISTORY_MONTHS + 1, last + 1)
    first, shape = int(months[0]), (len(ids), len(months))
    reported = np.zeros((len(extracts.ship_ids), len(months)), bool)
    for month in 3 * quarters["quarter"] + np.arange(3)[:, None]:
        inside = (first <= month) & (month <= last)
        reported[quarters["ship"][inside], month[inside] - first] = True
    fleet = _Fleet(store, extracts, ids, months, reported, today)

    by_acts = fleet.fitted | (np.bincount(acts[0], minlength=len(ids)) > 0)
    by_acts &= ~np.isin(ids, list(PartTerms.objects.filter(restorable=True).values_list("part", flat=True)))
    acts = acts[:, by_acts[acts[0]]]
    by_ledger = months >= _ledger_starts(store, ids, first_issue)[:, None]
    # Until the ships have reported, the latest months would show the issues alone, and too little demand.
    by_ledger &= ~(by_acts[:, None] & (months >= this_month - REPORTING_DELAY_MONTHS) & reported.any())
    ships = np.where(by_ledger, fleet.in_service, fleet.reporting * by_acts[:, None])

    def by_month(uses: Counts) -> Floats:
        part, ship, month, quantity = uses[:, (first <= uses[2]) & (uses[2] <= last)]
        seen = by_ledger[part, month - first] | reported[ship, month - first]
        sums = np.bincount(part * shape[1] + month - first, quantity * seen, shape[0] * shape[1])
        return sums.reshape(shape).astype(float)

    from_acts, from_issues = by_month(acts), by_month(_without_act(issues, acts, len(extracts.ship_ids)))
    demand = np.where(ships > 0, from_acts + from_issues, np.nan)

    kept = (imported["month"] >= first) & np.isin(imported["part"], ids)
    imported = {name: column[kept] for name, column in imported.items()}
    cells, given = (np.searchsorted(ids, imported["part"]), imported["month"] - first), np.zeros(shape, bool)
    demand[cells], ships[cells], given[cells] = imported["quantity"], fleet.in_service[cells], True

    listed = fleet.fitted | (ships > 0).any(axis=1)
    start = int((ships > 0).any(axis=0).argmax()) if ships.any() else shape[1] - 1
    return History(
        ids.tolist(), first + start, demand[:, start:], ships[:, start:], from_acts[:, start:], from_issues[:, start:],
        given[:, start:], unstated, extracts.ship_ids, fleet.carried, listed,
    )  # fmt: skip


class _Joined(Aggregate):
    template = "STRING_AGG(CAST(%(expressions)s AS TEXT), ',')"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="GROUP_CONCAT(%(expressions)s)", **context)


def _columns(rows: QuerySet[Consumption], **types: type) -> dict[str, Rows]:
    """Each column comes as one text, which is faster than making a Python tuple of every row."""
    texts = rows.aggregate(**{f"all_{name}": _Joined(name) for name in types})
    return {name: np.fromstring(texts[f"all_{name}"] or "", kind, sep=",") for name, kind in types.items()}


def _act_uses(extracts: Extracts, ids: Counts) -> tuple[Counts, Counts]:
    """The fields of `Use`, each as a row; and by part, the acts that do not say whether it was replaced."""
    uses = extracts.table("uses")
    known = np.isin(uses["part"], ids)
    part = np.searchsorted(ids, uses["part"][known])
    rows = np.array([part, uses["ship"][known], uses["month"][known], uses["replaced"][known]], np.int64)
    return rows[:, rows[3] > 0], np.bincount(part, uses["unstated"][known], len(ids)).astype(np.int64)


def _issue_uses(store: Store, extracts: Extracts, ids: Counts) -> tuple[list[Use], int | None]:
    """Also the month of the store's first issue of any part."""
    issues = standing(store).filter(kind=Movement.Kind.ISSUE, use=Movement.Use.SCRAPPED)
    parts, ships = ({pk: place for place, pk in enumerate(pks)} for pks in (ids.tolist(), extracts.ship_ids))
    rows = list(issues.values_list("part", "ship", "date", "quantity"))
    uses = [
        Use(parts[part], ships[ship], month_index(day), quantity)
        for part, ship, day, quantity in rows
        if part in parts and ship in ships
    ]
    return uses, month_index(rows[0][2]) if rows else None


def _without_act(issues: list[Use], acts: Counts, ship_count: int) -> Counts:
    concerned = np.isin(acts[0] * ship_count + acts[1], [issue.part * ship_count + issue.ship for issue in issues])
    concerned &= acts[2] >= min((issue.month for issue in issues), default=0) - MATCHING_MONTHS
    left = unmatched(issues, list(map(Use._make, acts[:, concerned].T.tolist())))
    return np.array(list(left), np.int64).reshape(-1, 4).T


def unmatched(issues: list[Use], acts: list[Use]) -> Iterator[Use]:
    """What is left of the issues when each replacement has been paired with one issued unit, oldest first."""
    waiting: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for act in sorted(acts, reverse=True):
        waiting[act.part, act.ship].append([act.month, act.quantity])
    for issue in sorted(issues):
        left, own = issue.quantity, waiting[issue.part, issue.ship]
        while left and own and own[-1][0] <= issue.month + MATCHING_MONTHS:
            paired = min(left, own[-1][1]) if own[-1][0] >= issue.month - MATCHING_MONTHS else 0
            left, own[-1][1] = left - paired, own[-1][1] - paired
            if not paired or not own[-1][1]:
                own.pop()
        if left:
            yield issue._replace(quantity=left)


def _ledger_starts(store: Store, ids: Counts, first_issue: int | None) -> Floats:
    """By part: the month of its first entry. A ledger of counts alone says nothing of demand."""
    entries = standing(store).order_by().values_list("part").annotate(Min("date")) if first_issue else []
    starts = {part: max(month_index(day), first_issue or 0) for part, day in entries}
    return np.array([starts.get(pk, np.inf) for pk in ids.tolist()], float)


class _Fleet:
    """How many ships had each part in each month. A part that no model here lists is taken to be on every ship."""

    def __init__(
        self, store: Store, extracts: Extracts, ids: Counts, months: Rows, reported: Flags, today: date
    ) -> None:
        def during(first: ArrayLike, last: ArrayLike) -> Flags:
            return (months >= np.reshape(first, (-1, 1))) & (months <= np.reshape(last, (-1, 1)))

        dates = {pk: span for pk, *span in store.ships().values_list("pk", "commissioned", "withdrawn")}
        spans = [dates.get(pk, (None, None)) for pk in extracts.ship_ids]
        serving = during(
            [month_index(start or date.min) for start, _end in spans],
            [month_index(end or date.max) for _start, end in spans],
        )
        stays = extracts.table("stays")
        here, models_of = set(stays["model"].tolist()), defaultdict[int, set[int]](set)
        for part, model in FittedPart.objects.values_list("part", "model"):
            if model in here:
                models_of[part].add(model)
        alike: dict[frozenset[int], list[int]] = defaultdict(list)
        for row, part in enumerate(ids.tolist()):
            alike[frozenset(models_of.get(part, ()))].append(row)

        self.fitted = np.zeros(len(ids), bool)
        self.carried = np.ones((len(ids), len(spans)), bool)
        self.in_service, self.reporting = np.zeros((2, len(ids), len(months)))
        for models, own in alike.items():
            had = serving
            if models:
                units = np.flatnonzero(np.isin(stays["model"], list(models)))
                ships, starts = np.unique(stays["ship"][units], return_index=True)
                aboard, now = np.zeros_like(serving), np.zeros(len(spans), bool)
                aboard[ships] = np.logical_or.reduceat(
                    during(stays["first_month"][units], stays["last_month"][units]), starts
                )
                now[ships] = np.logical_or.reduceat(stays["last_day"][units] >= today.toordinal(), starts)
                had, self.fitted[own], self.carried[own] = serving & aboard, True, now
            count = had.sum(axis=0)
            # Consumption from before the register begins is taken to come from its first fleet.
            self.in_service[own] = np.where(count > 0, count, max(count[(count > 0).argmax()], 1))
            self.reporting[own] = (had & reported).sum(axis=0)
