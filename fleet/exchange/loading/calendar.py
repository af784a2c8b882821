"""Calendar time for items that have no counter: the days on which a failure would have been written down."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from django.utils.translation import gettext as _

from fleet.exchange.loading import hours
from fleet.exchange.loading.run import Run
from fleet.exchange.questions import CALENDAR_TIME, YES
from fleet.exchange.vocabulary import kind_of_name
from fleet.files.reading import Problem, Row
from fleet.files.reading.dates import month_end
from fleet.methods.exposure import Period, Tenure, during, outside
from fleet.register.models import Installation, Position, TimeBasis
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, MaintenanceRecord
from fleet.web.numbers import shown

Span = tuple[date, date]
NEAR = timedelta(days=92)


def watch(run: Run, file: str, watched: dict[int, Period], *, ask: bool) -> None:
    """Give each ship's main items that have no running hours the calendar hours of its period, failed or not."""
    cover = run.hours_cover
    hours.load(run, _rows(run, file, watched, ask))
    run.hours_cover = cover


def _rows(run: Run, file: str, watched: dict[int, Period], ask: bool) -> Iterator[Row]:
    switched = 0
    for ship_id, period in watched.items():
        positions = Position.objects.filter(ship=ship_id, parent=None).select_related("ship")
        ledgers = load_ledgers(Position.objects.filter(ship=ship_id))
        estimated = set(
            Installation.objects.filter(position__ship=ship_id, dates_estimated=True).values_list("pk", flat=True)
        )
        for position in positions:
            ledger, running = ledgers[position.pk], position.time_basis == TimeBasis.RUNNING
            gaps = [] if running and (ledger.periods or ledger.readings) else _unreported(ledger, period, estimated)
            if not gaps or (ask and not _agreed(run, position)):
                continue
            if running:
                if not run.update(position, time_basis=TimeBasis.CALENDAR.value):
                    continue  # Someone has set it back by hand.
                switched += 1
                for component in position.components.all():
                    if ledgers[component.pk].parent:
                        run.update(component, time_basis=TimeBasis.CALENDAR.value)
            for _quarter, share in (pair for gap in gaps for pair in gap.by_quarter()):
                cells = {"start": share.start, "end": share.end, "hours": 24.0 * share.days}
                yield Row(file, 0, {"ship": position.ship.name, "tag": position.tag, **cells})
    if switched:
        cause = _("Items without running hours are put on calendar time: %(count)d.") % {"count": switched}
        run.note(Problem(file, None, "", cause))


def _agreed(run: Run, position: Position) -> bool:
    name = kind_of_name(position.name or position.tag)
    run.questions.count(CALENDAR_TIME, name)
    return run.questions.ask(CALENDAR_TIME, name, YES) == YES


def _unreported(ledger: Ledger, watched: Period, estimated: set[int]) -> list[Period]:
    """The stretches with a unit in place and no hours. Dates that are only estimated cut nothing: they may move."""
    tenures = [Tenure() if unit.id in estimated else unit.tenure for unit in ledger.units]
    in_place = [share for shares in during([watched], tenures) for share in shares]
    return [gap for share in in_place for gap in outside(share, [*ledger.periods, *ledger.metered])]


def covered(run: Run, file: str, jobs: dict[int, Span]) -> dict[int, Period]:
    """The period that a job history covers on each ship, from its first and last jobs and its counters."""
    first_job, last_job = min(span[0] for span in jobs.values()), max(span[1] for span in jobs.values())
    start, end = first_job.replace(day=1), month_end(last_job)
    if counters := run.hours_cover:
        start = counters[0] if first_job - NEAR <= counters[0] <= first_job else start
        end = counters[1] if last_job <= counters[1] <= last_job + NEAR else end
    periods = {}
    for ship_id, (first, last) in jobs.items():
        span = _span(load_ledgers(Position.objects.filter(ship=ship_id)).values())
        if span is None:
            periods[ship_id] = Period(start, last_job, 0)
            continue
        periods[ship_id] = Period(max(start, min(span[0], first)), min(end, max(span[1], last)), 0)
        if span[0] < first_job - NEAR and not _has_jobs_before(ship_id, first_job):
            cause = _(
                "Hours are on record from %(hours)s, but jobs only from %(jobs)s. If the history is not complete "
                "for the time between, the rates are too low: filter by date, or load the earlier jobs."
            )
            run.warn(Row(file, 0, {}), "", cause, {"hours": shown(span[0]), "jobs": shown(first_job)})
    return periods


def _span(ledgers: Iterable[Ledger]) -> Span | None:
    """Of a ship's running hours."""
    periods = [period for ledger in ledgers if not ledger.by_calendar for period in (*ledger.periods, *ledger.metered)]
    return (min(period.start for period in periods), max(period.end for period in periods)) if periods else None


def _has_jobs_before(ship_id: int, day: date) -> bool:
    return any(
        jobs.filter(position__ship=ship_id, date__lt=day).exists()
        for jobs in (FailureAct.objects, MaintenanceRecord.objects)
    )
