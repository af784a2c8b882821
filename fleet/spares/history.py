"""Each part's monthly demand, from jobs, the ledger and imported consumption, with nothing counted twice.

The rules are set out in docs/spares.md.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Aggregate, BigIntegerField, Min, QuerySet, TextField
from django.db.models.functions import Coalesce
from numpy.typing import ArrayLike

from fleet.methods.demand import Counts, Floats
from fleet.methods.estimates import Flags
from fleet.methods.forecast import LONGEST_HISTORY_MONTHS
from fleet.register.models import FittedPart, Part
from fleet.spares.extracts import UNSTATED, Extracts, Rows, Source
from fleet.spares.kits import KitNeed
from fleet.spares.ledger import standing
from fleet.spares.models import Consumption, Movement, PartTerms, Store
from fleet.spares.months import month_index, months_of

MATCHING_MONTHS = 12  # an issue this near to a replacement on the same ship is its refill
ENTRY_MONTHS = 1  # use on board that is entered this near to a job is that job's
REPORTING_DELAY_MONTHS = 6
IN_KIT, IN_LEDGER = 3, 4  # beside the values of `Source`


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
    from_acts: Floats  # the parts that failed
    from_issues: Floats  # issues and use on board that no job accounts for
    imported: Flags
    unstated_acts: Counts  # by part: acts that do not say whether it was replaced
    ship_ids: list[int]
    carried: Flags  # by part and ship: it has the part now, or will have
    listed: Flags  # by part: it is fitted, stocked or used in this data set
    from_jobs: Floats  # the other parts used in jobs
    in_kits: Floats  # the share of `demand` that went to overhauls whose kits are planned ahead
    by_ship: Floats  # by part and ship: its own use, kits aside
    ship_months: Counts  # by part and ship: the months in which that use was recorded
    ship_seen: Flags  # by ship and month: it was recorded for any part


class PartHistory(NamedTuple):
    """One part's row of a `History`, from its first recorded month."""

    first_month: int
    unstated_acts: int
    demand: Floats
    ships: Floats
    from_acts: Floats
    from_jobs: Floats
    from_issues: Floats
    imported: Flags


def read_history(store: Store, extracts: Extracts, kits: list[KitNeed], today: date) -> History:
    ids = np.array(Part.objects.order_by("pk").values_list("pk", flat=True), np.int64)
    this_month = month_index(today)
    consumption = store.consumption.filter(month__lt=this_month)
    totals = _columns(consumption.filter(ship=None, beside_ships=False), part=np.int64, month=np.int64, quantity=float)
    placed = _columns(
        consumption.exclude(ship=None, beside_ships=False).annotate(
            place=Coalesce("ship", 0, output_field=BigIntegerField())
        ),
        part=np.int64, place=np.int64, month=np.int64, quantity=float,
    )  # fmt: skip
    jobs, unstated = _job_uses(extracts, kits, ids)
    issues, first_issue = _ledger_uses(store, extracts, ids, Movement.Kind.ISSUE, "ship")
    entered, first_use = _ledger_uses(store, extracts, ids, Movement.Kind.USE, "aboard")
    quarters = extracts.table("quarters")
    ends = (totals["month"], placed["month"], 3 * quarters["quarter"] + 2)
    end = max(int(own.max(initial=0)) for own in ends)
    last = this_month - 1 if first_issue or first_use or not end else min(end, this_month - 1)
    months = np.arange(last - LONGEST_HISTORY_MONTHS + 1, last + 1)
    first, shape, ship_count = int(months[0]), (len(ids), len(months)), len(extracts.ship_ids)
    reported = np.zeros((ship_count, len(months)), bool)
    for month in 3 * quarters["quarter"] + np.arange(3)[:, None]:
        inside = (first <= month) & (month <= last)
        reported[quarters["ship"][inside], month[inside] - first] = True
    fleet = _Fleet(store, extracts, ids, months, today)

    by_jobs = fleet.fitted | (np.bincount(jobs[0], minlength=len(ids)) > 0)
    by_jobs &= ~np.isin(ids, list(PartTerms.objects.filter(restorable=True).values_list("part", flat=True)))
    jobs = _where(jobs, by_jobs[jobs[0]])
    by_ledger = months >= _ledger_starts(store, ids, first_issue)[:, None]
    # Until the ships have reported, the latest months would show the issues alone, and too little demand.
    by_ledger &= ~(by_jobs[:, None] & (months >= this_month - REPORTING_DELAY_MONTHS) & reported.any())
    used = _without_job(entered, [jobs], ship_count, ENTRY_MONTHS)
    sources = [jobs, used, _without_job(issues, [jobs, used], ship_count, MATCHING_MONTHS)]
    edges = [np.searchsorted(own[1], np.arange(ship_count + 1)).tolist() for own in sources]
    totals, placed = (_within(rows, ids, first) for rows in (totals, placed))
    imported, by_ships = np.zeros(shape, bool), np.zeros(shape)
    imported[placed["part"], placed["month"]] = True

    ships, by_source = np.zeros(shape), np.zeros((IN_LEDGER + 1, *shape))
    by_ship, ship_months = np.zeros((len(ids), ship_count)), np.zeros((len(ids), ship_count), np.int64)
    ship_seen, keeping = np.zeros_like(reported), _use_starts(store, ids)
    for ship, pk in enumerate(extracts.ship_ids):
        had, given = fleet.had[fleet.group, ship], np.zeros(shape, bool)
        seen = by_ledger | (by_jobs[:, None] & reported[ship])
        if pk in keeping:
            seen |= months >= keeping[pk][:, None]
        if (rows := placed["place"] == pk).any():
            cells = placed["part"][rows], placed["month"][rows]
            given[cells] = True
            by_ships[cells] += placed["quantity"][rows]
            by_ship[:, ship] = np.bincount(cells[0], placed["quantity"][rows], len(ids))
            # A ship that gives its use of other parts, and never names one that other ships do, has used none.
            given |= had & imported & given.any(axis=0) & ~given.any(axis=1, keepdims=True)
        events = np.hstack([own[:, at[ship] : at[ship + 1]] for own, at in zip(sources, edges, strict=True)])
        part, _ship, month, quantity, source = _where(events, (first <= events[2]) & (events[2] <= last))
        cell = part * shape[1] + (month - first)
        counted = (quantity * (seen & ~given).ravel()[cell]).astype(float)
        np.add.at(by_source.ravel(), source * ships.size + cell, counted)
        by_ship[:, ship] += np.bincount(part, counted * (source != IN_KIT), len(ids))
        recorded = (seen & had) | given
        ships += recorded
        ship_months[:, ship], ship_seen[ship] = recorded.sum(axis=1), recorded.any(axis=0)
    ships = np.where(by_ledger, np.maximum(fleet.in_service, ships), ships)
    from_acts, from_jobs, in_kits, from_issues = by_source[[Source.FAILED, Source.JOB, IN_KIT, IN_LEDGER]]
    from_jobs += in_kits
    demand = from_acts + from_jobs + from_issues + by_ships

    ashore = placed["place"] == 0
    cells = placed["part"][ashore], placed["month"][ashore]
    demand[cells] += placed["quantity"][ashore]
    ships[cells] = np.where(ships[cells] > 0, ships[cells], fleet.in_service[cells])
    cells = totals["part"], totals["month"]
    demand[cells], ships[cells] = np.maximum(totals["quantity"], by_ships[cells]), fleet.in_service[cells]
    imported[cells] = True
    demand[ships == 0] = np.nan

    listed = fleet.fitted | (ships > 0).any(axis=1)
    start = int((ships > 0).any(axis=0).argmax()) if ships.any() else shape[1] - 1
    return History(
        ids.tolist(), first + start, demand[:, start:], ships[:, start:], from_acts[:, start:], from_issues[:, start:],
        imported[:, start:], unstated, extracts.ship_ids, fleet.carried, listed, from_jobs[:, start:],
        np.fmin(in_kits, demand)[:, start:], by_ship, ship_months, ship_seen[:, start:],
    )  # fmt: skip


def _within(rows: dict[str, Rows], ids: Counts, first_month: int) -> dict[str, Rows]:
    """The imported rows that the history covers, with part and month as its row and column."""
    kept = (rows["month"] >= first_month) & np.isin(rows["part"], ids)
    rows = {name: column[kept] for name, column in rows.items()}
    return rows | {"part": np.searchsorted(ids, rows["part"]), "month": rows["month"] - first_month}


class _Joined(Aggregate):
    template = "STRING_AGG(CAST(%(expressions)s AS TEXT), ',')"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="GROUP_CONCAT(%(expressions)s)", **context)


def _columns(rows: QuerySet[Consumption], **types: type) -> dict[str, Rows]:
    """Each column comes as one text, which is faster than making a Python tuple of every row."""
    texts = rows.aggregate(**{f"all_{name}": _Joined(name) for name in types})
    return {name: np.fromstring(texts[f"all_{name}"] or "", kind, sep=",") for name, kind in types.items()}


def _where(events: Rows, chosen: Flags) -> Rows:
    return events if chosen.all() else events.compress(chosen, axis=1)


def _job_uses(extracts: Extracts, kits: list[KitNeed], ids: Counts) -> tuple[Rows, Counts]:
    """The fields of `Use` and the source, each as a row, ship after ship.

    And by part, the acts that do not say whether it was replaced.
    """
    uses, planned = extracts.uses, {(kit.part_id, kit.model_id) for kit in kits}
    wanted = np.isin(uses["parts"], ids)[uses["name"]]
    part_of = np.array(np.searchsorted(ids, uses["parts"]), np.int32)
    unstated = np.bincount(part_of[uses["name"][wanted & (uses["quantity"] == UNSTATED)]], minlength=len(ids))
    wanted &= uses["quantity"] > 0
    name, ship, day, quantity, source = (uses[each][wanted] for each in ("name", "ship", "day", "quantity", "source"))
    in_kit = np.array([pair in planned for pair in zip(uses["parts"], uses["models"], strict=True)], bool)
    overhauls = source == Source.OVERHAUL
    source[overhauls] = np.where(in_kit[name[overhauls]], IN_KIT, Source.JOB)
    return np.array([part_of[name], ship, months_of(day), quantity, source], np.int32), unstated


def _ledger_uses(store: Store, extracts: Extracts, ids: Counts, kind: str, user: str) -> tuple[list[Use], int | None]:
    """`user` is the field that names the ship. Also the month of the first such entry of any part."""
    entries = standing(store).filter(kind=kind, use=Movement.Use.SCRAPPED)
    parts, ships = ({pk: place for place, pk in enumerate(pks)} for pks in (ids.tolist(), extracts.ship_ids))
    rows = list(entries.values_list("part", user, "date", "quantity"))
    uses = [
        Use(parts[part], ships[ship], month_index(day), quantity)
        for part, ship, day, quantity in rows
        if part in parts and ship in ships
    ]
    return uses, month_index(rows[0][2]) if rows else None


def _without_job(entries: list[Use], known: list[Rows], ship_count: int, months: int) -> Rows:
    """What the entries add to the uses known already, laid out as those are."""
    pairs, jobs = [entry.part * ship_count + entry.ship for entry in entries], list[Use]()
    for uses in known if entries else []:
        late = _where(uses, uses[2] >= min(entry.month for entry in entries) - months)
        jobs += map(Use._make, _where(late, np.isin(late[0] * ship_count + late[1], pairs))[:4].T.tolist())
    left = sorted(unmatched(entries, jobs, months), key=lambda use: use.ship)
    return np.array([(*use, IN_LEDGER) for use in left], np.int32).reshape(-1, 5).T


def unmatched(issues: list[Use], acts: list[Use], months: int = MATCHING_MONTHS) -> Iterator[Use]:
    """What is left of the issues when each replacement has been paired with one issued unit, oldest first."""
    waiting: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for act in sorted(acts, reverse=True):
        waiting[act.part, act.ship].append([act.month, act.quantity])
    for issue in sorted(issues):
        left, own = issue.quantity, waiting[issue.part, issue.ship]
        while left and own and own[-1][0] <= issue.month + months:
            paired = min(left, own[-1][1]) if own[-1][0] >= issue.month - months else 0
            left, own[-1][1] = left - paired, own[-1][1] - paired
            if not paired or not own[-1][1]:
                own.pop()
        if left:
            yield issue._replace(quantity=left)


def _ledger_starts(store: Store, ids: Counts, first_issue: int | None) -> Floats:
    """By part: the month of its first entry. A ledger of counts alone says nothing of demand."""
    entries = (
        standing(store).filter(aboard=None).order_by().values_list("part").annotate(Min("date")) if first_issue else []
    )
    starts = {part: max(month_index(day), first_issue or 0) for part, day in entries}
    return np.array([starts.get(pk, np.inf) for pk in ids.tolist()], float)


def _use_starts(store: Store, ids: Counts) -> dict[int, Floats]:
    """For each ship that enters its use, by part: the month from which it does."""
    entries = standing(store).order_by()
    first_use = dict(entries.filter(kind=Movement.Kind.USE).values_list("aboard").annotate(Min("date")))
    starts = {ship: np.full(len(ids), np.inf) for ship in first_use}
    rows = {pk: row for row, pk in enumerate(ids.tolist())}
    for place in ("aboard", "ship") if first_use else ():
        own = entries.exclude(**{place: None}).exclude(kind=Movement.Kind.ISSUE)
        for ship, part, day in own.values_list(place, "part").annotate(Min("date")):
            if part in rows and ship in starts:
                starts[ship][rows[part]] = min(starts[ship][rows[part]], month_index(max(day, first_use[ship])))
    return starts


class _Fleet:
    """Which ships had each part in each month. A part that no model here lists is taken to be on every ship."""

    def __init__(self, store: Store, extracts: Extracts, ids: Counts, months: Rows, today: date) -> None:
        def during(first: ArrayLike, last: ArrayLike) -> Flags:
            return (months >= np.reshape(first, (-1, 1))) & (months <= np.reshape(last, (-1, 1)))

        dates = {pk: span for pk, *span in store.ships().values_list("pk", "commissioned", "withdrawn")}
        spans = [dates.get(pk, (None, None)) for pk in extracts.ship_ids]
        serving = during(
            [month_index(start or date.min) for start, _end in spans],
            [month_index(end or date.max) for _start, end in spans],
        )
        stays = extracts.table("stays")
        first_month, last_month = months_of(stays["installed"]), months_of(stays["removed"])
        here, models_of = set(stays["model"].tolist()), defaultdict[int, set[int]](set)
        for part, model in FittedPart.objects.values_list("part", "model"):
            if model in here:
                models_of[part].add(model)
        alike: dict[frozenset[int], list[int]] = defaultdict(list)
        for row, part in enumerate(ids.tolist()):
            alike[frozenset(models_of.get(part, ()))].append(row)

        self.fitted = np.zeros(len(ids), bool)
        self.carried = np.ones((len(ids), len(spans)), bool)
        self.in_service = np.zeros((len(ids), len(months)))
        self.group = np.zeros(len(ids), int)  # by part: its place in `had`, which is by group, ship and month
        self.had = np.zeros((len(alike), *serving.shape), bool)
        for group, (models, own) in enumerate(alike.items()):
            had = serving
            if models:
                units = np.flatnonzero(np.isin(stays["model"], list(models)))
                ships, starts = np.unique(stays["ship"][units], return_index=True)
                aboard, now = np.zeros_like(serving), np.zeros(len(spans), bool)
                aboard[ships] = np.logical_or.reduceat(during(first_month[units], last_month[units]), starts)
                now[ships] = np.logical_or.reduceat(stays["removed"][units] >= today.toordinal(), starts)
                had, self.fitted[own], self.carried[own] = serving & aboard, True, now
            count = had.sum(axis=0)
            # Consumption from before the register begins is taken to come from its first fleet.
            self.in_service[own] = np.where(count > 0, count, max(count[(count > 0).argmax()], 1))
            self.group[own], self.had[group] = group, had
