"""A failed test or real demand is one failure: that of the act which tells of it, or else of an act made for it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Q, QuerySet

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.reports.linking import SAME_EVENT_WITHIN, STAND_IN_KEY, STAND_INS
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.reports.models.documents import OPEN

FAILED_DEMANDS = Q(kind__in=MaintenanceRecord.DEMANDS, result=MaintenanceRecord.Result.FAILED)


class Occasion(NamedTuple):
    """An item's failed demands of one day are one failure, however often it was tried."""

    position_id: int
    component_id: int | None
    date: date


OCCASION = ("position", "component", "date")


def paired(occasions: Iterable[Occasion], acts: QuerySet[FailureAct]) -> dict[Occasion, int]:
    """The id of each occasion's act: one of its item, on its day or within a week after. The nearest pair first."""
    by_item: defaultdict[int, list[Occasion]] = defaultdict(list)
    for occasion in set(occasions):
        by_item[occasion.position_id].append(occasion)
    told = acts.filter(position__in=list(by_item), date__isnull=False).exclude(kind=FailureAct.Kind.DEFICIENCY)
    pairs = [
        (day - occasion.date, component_id != occasion.component_id, pk, occasion)
        for pk, position_id, component_id, day in told.values_list("pk", *OCCASION)
        for occasion in by_item[position_id]
        if timedelta() <= day - occasion.date <= SAME_EVENT_WITHIN
        if None in (component_id, occasion.component_id) or component_id == occasion.component_id
    ]
    found: dict[Occasion, int] = {}
    taken = set()
    for *_distance, pk, occasion in sorted(pairs, key=lambda pair: (*pair[:3], pair[3].component_id or 0)):
        if occasion not in found and pk not in taken:
            found[occasion] = pk
            taken.add(pk)
    return found


def occasion_of(record: MaintenanceRecord) -> Occasion:
    return Occasion(record.position_id, record.component_id, record.date)


def act_for(record: MaintenanceRecord) -> FailureAct:
    """Unsaved, with what the failed demand says of its failure."""
    description = f"{record.work}\n{record.description}".strip()
    return FailureAct(position=record.position, component=record.component, date=record.date, description=description)


def standing_acts() -> QuerySet[FailureAct]:
    """Those that count, and those that are on their way to the office for the first time."""
    return FailureAct.objects.filter(Q(status=Status.ACCEPTED) | Q(status__in=OPEN, replaces=None))


def settle(ship_id: int, *, add: Callable[[FailureAct], object], withdraw: Callable[[FailureAct], object]) -> None:
    """Make an act for each accepted failed demand that has none, and withdraw those that are no longer needed."""
    of_ship = Q(position__ship=ship_id, status=Status.ACCEPTED)
    records = MaintenanceRecord.objects.filter(of_ship, FAILED_DEMANDS).select_related("position__ship", "component")
    failed = {occasion_of(record): record for record in records.order_by("-pk")}
    others = standing_acts().exclude(STAND_INS)
    untold = failed.keys() - paired(failed, others.filter(status=Status.ACCEPTED)).keys()
    for act in FailureAct.objects.filter(of_ship, STAND_INS).order_by("pk"):
        assert act.date
        if (occasion := Occasion(act.position_id, act.component_id, act.date)) in untold:
            untold.remove(occasion)
        elif not act.corrections.exists():
            withdraw(act)
    for occasion in sorted(untold - paired(failed, others).keys(), key=lambda occasion: failed[occasion].pk):
        act = act_for(failed[occasion])
        act.status, act.entry_key = Status.ACCEPTED, f"{STAND_IN_KEY}{failed[occasion].pk}"
        add(act)


def settle_ships(ship_ids: Collection[int], *, user: User | None) -> None:
    """For a service that has marked these ships as changed."""

    def withdraw(act: FailureAct) -> None:
        act.status = Status.SUPERSEDED
        audit.save(act, user=user)

    for ship_id in set(ship_ids):
        settle(ship_id, add=lambda act: audit.save(act, user=user), withdraw=withdraw)
