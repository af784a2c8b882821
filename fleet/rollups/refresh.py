"""Rebuilding one ship's derived rows from its accepted records."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db import IntegrityError, connection, transaction
from django.db.models import QuerySet

from fleet.accounts.scoping import WHOLE_FLEET, Viewer
from fleet.methods.exposure import Period, Timeline
from fleet.methods.quarters import Quarter
from fleet.register.bulk import insert_rows
from fleet.register.changes import stale_ship_ids
from fleet.register.models import Installation, Position, ShipVersion
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, Status
from fleet.rollups.models import (
    DERIVED_TABLES,
    Counting,
    FailureFact,
    ItemHours,
    KindFailures,
    QuarterFailures,
    QuarterHours,
    TotalFailures,
    TotalHours,
)
from fleet.rollups.sums import FAILURE_SUMS, sums_of_facts, sums_of_sums

GROUP = ("ship", "equipment_class", "time_basis", "model")
COPIED = (
    "part_key", "part_position", "replaced", "conditions",
    "detection", "mode", "symptom", "nature", "cause", "remedy", "consequence",
)  # fmt: skip
PLACED = (
    "act", "installation", "counting", "count", "date", "date_estimated", "quarter",
    "hours_at_failure", "hours_estimated", "restoration_hours", "labour_hours",
)  # fmt: skip
Group = tuple[Any, ...]  # the values of GROUP
Groups = Mapping[tuple[int, int | None], Group]  # by position and unit


def refresh_stale(viewer: Viewer = WHOLE_FLEET) -> None:
    """Bring every ship up to date now, without waiting for its job."""
    for ship_id in stale_ship_ids(viewer):
        refresh(ship_id)


@transaction.atomic
def refresh(ship_id: int) -> None:
    # Writers take the same lock, so the records cannot change between the queries below.
    version = ShipVersion.objects.select_for_update().filter(ship=ship_id).first()
    if version and version.computed == version.changed:
        return
    for table in DERIVED_TABLES:
        table._default_manager.filter(ship=ship_id).delete()
    if version is None:
        return
    positions = Position.objects.filter(ship=ship_id)
    ledgers, groups = load_ledgers(positions), _groups(positions)
    _store_hours(ledgers, groups)

    acts = FailureAct.objects.filter(position__ship=ship_id, status=Status.ACCEPTED)
    _store_facts(acts, list(_facts(acts, ledgers, groups)))
    facts = FailureFact.objects.filter(ship=ship_id)
    _store_sums(QuarterFailures, facts, ("quarter",), sums_of_facts())
    _store_sums(KindFailures, facts, KindFailures.FEATURES, sums_of_facts())
    _store_sums(TotalFailures, KindFailures.objects.filter(ship=ship_id), (), sums_of_sums())
    version.computed = version.changed
    version.save()


def _groups(positions: QuerySet[Position]) -> Groups:
    places = {pk: tuple(place) for pk, *place in positions.values_list("pk", "ship", "equipment_class", "time_basis")}
    groups: dict[tuple[int, int | None], Group] = {(pk, None): (*place, None) for pk, place in places.items()}
    units = Installation.objects.filter(position__in=positions)
    for position_id, unit_id, model_id in units.values_list("position", "pk", "model"):
        groups[position_id, unit_id] = (*places[position_id], model_id)
    return groups


def _store_hours(ledgers: Mapping[int, Ledger], groups: Groups) -> None:
    items = []
    # Like units mostly report the same periods, so they are added up before being shared among quarters.
    alike: defaultdict[Group, list[Timeline]] = defaultdict(list)
    for position_id, ledger in ledgers.items():
        for unit_id, timeline in ledger.timelines.items():
            if timeline.periods:
                group = groups[position_id, unit_id]
                alike[group].append(timeline)
                summed = sum(timeline.hours), any(timeline.estimated)
                items.append((*group, *summed, unit_id, timeline.hours_at_start, timeline.starts[0], timeline.ends[-1]))

    quarters: defaultdict[Group, float] = defaultdict(float)
    totals: defaultdict[Group, float] = defaultdict(float)
    for group, timelines in alike.items():
        for calendar, same in groupby(timelines, key=attrgetter("starts", "ends", "estimated")):
            sums = map(sum, zip(*(timeline.hours for timeline in same), strict=True))
            for start, end, shared, hours in zip(*calendar, sums, strict=True):
                totals[*group, shared] += hours
                for share, where in _quarter_shares(start, end):
                    quarters[*group, shared, *where] += hours * share

    insert_rows(
        ItemHours, (*GROUP, "hours", "shared", "installation", "hours_at_start", "first_day", "last_day"), items
    )
    insert_rows(TotalHours, (*GROUP, "shared", "hours"), _flat(totals))
    insert_rows(
        QuarterHours, (*GROUP, "shared", "quarter", "even", "cut_at_start", "cut_at_end", "hours"), _flat(quarters)
    )


def _flat(sums: Mapping[Group, float]) -> Iterable[Group]:
    return ((*key, hours) for key, hours in sums.items())


@lru_cache(maxsize=10_000)
def _quarter_shares(start: date, end: date) -> list[tuple[float, tuple[int, bool, bool, bool]]]:
    return [
        (share.hours, (quarter.index, share.fills(quarter), start < share.start, end > share.end))
        for quarter, share in Period(start, end, 1.0).by_quarter()
    ]


def _facts(acts: QuerySet[FailureAct], ledgers: Mapping[int, Ledger], groups: Groups) -> Iterator[Group]:
    """The values of GROUP, PLACED and COPIED."""
    counted, no_hours = Counting.COUNTED.value, Counting.NO_HOURS.value
    failure = FailureAct.Kind.FAILURE.value
    rows = acts.values_list(
        "pk", "position", "installation", "date", "hours_at_failure", "kind", "ruled_out_reason", "count",
        "times_expected", "restoration_hours", "labour_hours", *COPIED,
    )  # fmt: skip
    for pk, position, unit_id, day, hours, kind, ruled_out, count, expected, restoration, labour, *copied in rows:
        unit, placed_day, placed_hours, in_reported_hours = ledgers[position].place(day, hours, unit_id)
        unit_id = unit.id if unit else None
        if ruled_out:
            counting = Counting.RULED_OUT.value
        elif kind != failure:
            counting = kind
        else:
            counting = counted if in_reported_hours else no_hours
        yield (
            *groups[position, unit_id], pk, unit_id, counting, count,
            placed_day, day is None, Quarter.index_of(placed_day) if placed_day else None, placed_hours, hours is None,
            None if expected else restoration, None if expected else labour, *copied,
        )  # fmt: skip


def _store_facts(acts: QuerySet[FailureAct], rows: list[Group]) -> None:
    columns = (*GROUP, *PLACED, *COPIED)
    try:
        with transaction.atomic():
            insert_rows(FailureFact, columns, rows)
    except IntegrityError:  # An act has moved here from a ship that is not refreshed yet.
        FailureFact.objects.filter(act__in=acts).delete()
        insert_rows(FailureFact, columns, rows)


def _store_sums(table: Any, rows: QuerySet[Any], features: tuple[str, ...], sums: dict[str, Any]) -> None:
    """Within the database, since the sums need not pass through Python."""
    by = (*GROUP, "counting", *features)
    select, parameters = rows.values_list(*by).annotate(**sums).query.sql_with_params()
    columns = ", ".join(table._meta.get_field(name).column for name in (*by, *FAILURE_SUMS))
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {table._meta.db_table} ({columns}) {select}", parameters)
