"""A work-order log has dates, assets and text. Over a stated period of observation it gives rates on calendar time."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.exchange.loading import equipment, hours
from fleet.exchange.loading.run import Run
from fleet.files.reading import Problem, Row
from fleet.methods.exposure import DAY, Period, metered_periods
from fleet.register.changes import lock_ships
from fleet.register.models import Position, TimeBasis
from fleet.register.names import name_key
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.web.numbers import shown

ASSET_COLUMNS = ("ship", "site", "tag", "name", "class_code", "manufacturer", "model", "date")


def prepare(run: Run, file: str, rows: Iterable[Row]) -> bool:
    """Register the log's assets and give them their calendar hours. Returns whether its rows can be loaded."""
    assets: dict[tuple[str, str], Row] = {}
    days: set[date] = set()
    for row in rows:
        if "ship" in row.cells and "tag" in row.cells:
            assets.setdefault((name_key(row.cells["ship"]), name_key(row.cells["tag"])), row)
        if "date" in row.cells:
            days.add(row.cells["date"])
    if not (observed := _observed(run, file, days)):
        return False
    new = [row for row in assets.values() if not run.find(row.cells["ship"], row.cells["tag"])]
    equipment.load(run, (Row(*row[:2], row.cells | {"time_basis": "calendar", "from_log": True}) for row in new))
    if new:
        cause = _(
            "Only assets that the log names are known. Load an equipment table too, "
            "so that those which never failed add their hours."
        )
        run.note(Problem(file, None, "", cause))
    places = [place for row in assets.values() if (place := run.find(row.cells["ship"], row.cells["tag"]))]
    ship_ids = lock_ships(place.ship_id for place in places)
    hours.load(run, _calendar_hours(run, file, ship_ids, observed))
    return True


def _observed(run: Run, file: str, days: set[date]) -> Period | None:
    start, end = run.choices.observed_from, run.choices.observed_to
    if start and end and date(1900, 1, 1) <= start <= end <= timezone.now().date() + timedelta(days=1):
        return Period(start, end, 0)
    if start and end:
        cause = _("The period of observation must start before it ends, and cannot end in the future.")
    else:
        # From the first failure to the last would be too short a time, and so too high a rate.
        cause = _("A log holds no hours. State the period in which every failure would have been written in it.")
        if days:
            span = {"first": shown(min(days)), "last": shown(max(days))}
            cause += " " + _("Its rows run from %(first)s to %(last)s.") % span
    run.ask("observed", Problem(file, None, "", cause))
    return None


def _calendar_hours(run: Run, file: str, ship_ids: list[int], observed: Period) -> Iterator[Row]:
    """For every main item of these ships, failed or not, that has no running hours to be counted on."""
    switched = 0
    for ship_id in ship_ids:
        positions = Position.objects.filter(ship=ship_id, parent=None).select_related("ship")
        ledgers = load_ledgers(positions)
        for position in positions:
            ledger = ledgers[position.pk]
            if position.time_basis == TimeBasis.RUNNING:
                if ledger.periods or ledger.readings:
                    continue
                switched += run.update(position, time_basis=TimeBasis.CALENDAR.value)
            for gap in _unreported(ledger, observed):
                for _quarter, share in gap.by_quarter():
                    cells = {"start": share.start, "end": share.end, "hours": 24.0 * share.days}
                    yield Row(file, 0, {"ship": position.ship.name, "tag": position.tag, **cells})
    if switched:
        cause = _("Items without running hours are put on calendar time: %(count)d.") % {"count": switched}
        run.note(Problem(file, None, "", cause))


def _unreported(ledger: Ledger, observed: Period) -> Iterator[Period]:
    """The stretches in which a unit was in place and no hours are stored."""
    taken = sorted([*ledger.periods, *metered_periods(ledger.readings)])
    start = observed.start
    for unit in ledger.units:
        start, end = max(start, unit.tenure.start), min(observed.end, unit.tenure.end)
        for period in taken:
            if period.start <= end and period.end >= start:
                if period.start > start:
                    yield Period(start, period.start - DAY, 0)
                start = period.end + DAY
        if start <= end:
            yield Period(start, end, 0)
            start = end + DAY
