"""A work-order log has dates, assets and text. Over a stated period of observation it gives rates on calendar time."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.exchange.loading import calendar, equipment
from fleet.exchange.loading.run import Run
from fleet.exchange.questions import SERVICE_DATES, YES
from fleet.files.reading import Problem, Row
from fleet.files.reading.dates import month_end
from fleet.methods.exposure import Period
from fleet.register.changes import lock_ships
from fleet.register.models import Installation, Position, TimeBasis
from fleet.register.names import name_key
from fleet.web.numbers import shown

ASSET_COLUMNS = ("ship", "site", "tag", "name", "class_code", "manufacturer", "model", "date")
SHORTEST_SILENCE = timedelta(days=60)
BY_CHANCE = 0.001  # of so long a silence at the asset's own rate, below which it is taken as out of service


def prepare(run: Run, file: str, rows: Iterable[Row]) -> bool:
    """Register the log's assets and give them their calendar hours. Returns whether its rows can be loaded."""
    assets: dict[tuple[str, str], Row] = {}
    days: defaultdict[tuple[str, str], set[date]] = defaultdict(set)
    for row in rows:
        if "ship" in row.cells and "tag" in row.cells:
            assets.setdefault(key := (name_key(row.cells["ship"]), name_key(row.cells["tag"])), row)
            days[key].update([row.cells["date"]] if "date" in row.cells else [])
    if not (observed := _observed(run, file, set().union(*days.values()))):
        return False
    new = [row for row in assets.values() if not run.find(row.cells["ship"], row.cells["tag"])]
    equipment.load(run, (Row(*row[:2], row.cells | {"time_basis": "calendar", "from_log": True}) for row in new))
    if new:
        cause = _(
            "Only assets that the log names are known. Load an equipment table too, "
            "so that those which never failed add their hours."
        )
        run.note(Problem(file, None, "", cause))
    places = {key: place for key, row in assets.items() if (place := run.find(row.cells["ship"], row.cells["tag"]))}
    ship_ids = lock_ships(place.ship_id for place in places.values())
    for key, place in places.items():
        if days[key] and not place.parent_id:
            _service_dates(run, file, place.id, sorted(days[key]), observed)
    calendar.watch(run, file, dict.fromkeys(ship_ids, observed), ask=False)
    return True


def _service_dates(run: Run, file: str, position_id: int, days: list[date], observed: Period) -> None:
    """Offer an asset's first and last row as its dates, where its own pace cannot explain the silence around them."""
    units = list(Installation.objects.filter(position=position_id).select_related("position__ship"))
    if len(units) != 1 or (units[0].position.time_basis == TimeBasis.RUNNING and _has_hours(units[0].position)):
        return
    unit, first, last = units[0], days[0], days[-1]

    def is_silent(gap: timedelta) -> bool:
        spanned = (last - first).days + 1
        return gap >= SHORTEST_SILENCE and (spanned / (spanned + gap.days)) ** (len(days) - 1) < BY_CHANCE

    installed, removed = (
        (first if is_silent(first - observed.start) else None),
        (last if is_silent(observed.end - last) else None),
    )
    if unit.dates_estimated:  # A later export may show that it served longer.
        wider = {"installed": installed} if first < unit.tenure.start else {}
        if run.replace(unit, **wider, **({"removed": removed} if last > unit.tenure.end else {})):
            run.changed_ship_ids.add(unit.position.ship_id)
        return
    if unit.installed or unit.removed or not (installed or removed) or _has_other_jobs(unit.position, first, last):
        return
    subject, span = str(unit.position), {"first": shown(first), "last": shown(last)}
    run.questions.count(SERVICE_DATES, subject, len(days))
    detail = _("Its rows run only from %(first)s to %(last)s.") % span
    answer = run.questions.ask(SERVICE_DATES, subject, YES, detail=detail)
    if answer == YES:
        run.replace(unit, installed=installed, removed=removed, dates_estimated=True)
        run.changed_ship_ids.add(unit.position.ship_id)
    elif not answer:
        cause = _(
            "%(item)s has rows only from %(first)s to %(last)s, yet gets the whole period. If it did not serve "
            "throughout, its MTBF is too high: accept the suggested service dates, or load an equipment table."
        )
        run.warn(Row(file, 0, {}), "", cause, {"item": subject, **span})


def _has_hours(position: Position) -> bool:
    return position.hoursrecord_set.exists() or position.meterreading_set.exists()


def _has_other_jobs(position: Position, first: date, last: date) -> bool:
    return any(
        jobs.exclude(date__range=(first, last)).exists()
        for jobs in (position.failureact_set, position.maintenancerecord_set)
    )


def _observed(run: Run, file: str, days: set[date]) -> Period | None:
    start, end = run.choices.observed_from, run.choices.observed_to
    if days and run.choices.accept_suggestions and not (start and end):
        # Whole months, since from the first failure to the last would be too short a time.
        start, end = start or min(days).replace(day=1), end or min(month_end(max(days)), timezone.now().date())
        run.suggested |= {"observed_from": str(start), "observed_to": str(end)}
    if start and end and date(1900, 1, 1) <= start <= end <= timezone.now().date() + timedelta(days=1):
        return Period(start, end, 0)
    if start and end:
        cause = _("The period of observation must start before it ends, and cannot end in the future.")
    else:
        cause = _("A log holds no hours. State the period in which every failure would have been written in it.")
        if days:
            span = {"first": shown(min(days)), "last": shown(max(days))}
            cause += " " + _("Its rows run from %(first)s to %(last)s.") % span
    run.ask("observed", Problem(file, None, "", cause))
    return None
