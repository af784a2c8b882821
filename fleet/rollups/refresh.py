"""Rebuilding one ship's derived rows from its accepted records."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction

from fleet.accounts.scoping import WHOLE_FLEET, Viewer
from fleet.methods.quarters import Quarter
from fleet.register.changes import stale_ship_ids
from fleet.register.models import Installation, Position, ShipVersion
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, Status
from fleet.rollups.models import Counting, FailureFact, ItemHours, QuarterHours

Dimensions = dict[str, Any]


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
    for table in (ItemHours, QuarterHours, FailureFact):
        table.objects.filter(ship=ship_id).delete()
    if version is None:
        return
    positions = Position.objects.filter(ship=ship_id)
    ledgers = load_ledgers(positions)
    places = {
        pk: {"ship_id": ship_id, "equipment_class_id": class_id, "time_basis": time_basis}
        for pk, class_id, time_basis in positions.values_list("pk", "equipment_class", "time_basis")
    }
    models = dict(Installation.objects.filter(position__ship=ship_id).values_list("pk", "model_id"))
    _store_hours(ledgers, places, models)
    FailureFact.objects.bulk_create(_facts(ship_id, ledgers, places, models), batch_size=2000)
    version.computed = version.changed
    version.save()


def _store_hours(
    ledgers: Mapping[int, Ledger], places: Mapping[int, Dimensions], models: Mapping[int, int | None]
) -> None:
    items = []
    quarters: dict[tuple[object, ...], QuarterHours] = {}
    for position_id, ledger in ledgers.items():
        for unit_id, timeline in ledger.timelines.items():
            if not timeline.periods:
                continue
            dimensions = {**places[position_id], "model_id": models[unit_id]}
            hours = sum(period.hours for period in timeline.periods)
            shared = any(period.estimated for period in timeline.periods)
            items.append(ItemHours(installation_id=unit_id, hours=hours, shared=shared, **dimensions))
            for period in timeline.periods:
                for quarter, share in period.by_quarter():
                    key = (quarter.index, *dimensions.values())
                    if key not in quarters:
                        quarters[key] = QuarterHours(
                            quarter=quarter.index,
                            hours=0,
                            shared=False,
                            cut_at_start=False,
                            cut_at_end=False,
                            **dimensions,
                        )
                    row = quarters[key]
                    row.hours += share.hours
                    row.shared = row.shared or period.estimated
                    row.cut_at_start = row.cut_at_start or period.start < share.start
                    row.cut_at_end = row.cut_at_end or period.end > share.end
    ItemHours.objects.bulk_create(items, batch_size=2000)
    QuarterHours.objects.bulk_create(quarters.values(), batch_size=2000)


def _facts(
    ship_id: int, ledgers: Mapping[int, Ledger], places: Mapping[int, Dimensions], models: Mapping[int, int | None]
) -> Iterator[FailureFact]:
    for act in FailureAct.objects.filter(position__ship=ship_id, status=Status.ACCEPTED).defer("description"):
        placed = ledgers[act.position_id].place(act.date, act.hours_at_failure, act.installation_id)
        yield FailureFact(
            **places[act.position_id],
            act_id=act.pk,
            installation_id=placed.unit.id if placed.unit else None,
            model_id=models[placed.unit.id] if placed.unit else None,
            counting=_counting(act, placed.in_reported_hours),
            count=act.count,
            date=placed.day,
            date_estimated=act.date is None,
            quarter=Quarter.containing(placed.day).index if placed.day else None,
            hours_at_failure=placed.hours,
            hours_estimated=act.hours_at_failure is None,
            restoration_hours=None if act.times_expected else act.restoration_hours,
            labour_hours=None if act.times_expected else act.labour_hours,
        )


def _counting(act: FailureAct, in_reported_hours: bool) -> Counting:
    if act.ruled_out_reason:
        return Counting.RULED_OUT
    if act.kind != FailureAct.Kind.FAILURE:
        return Counting(act.kind)
    return Counting.COUNTED if in_reported_hours else Counting.NO_HOURS
