"""What a position's hours and failures must satisfy, whichever way they come in."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.methods.exposure import Period, Reading, Restart, between, share_among
from fleet.register.models import Code, CodeList
from fleet.reports.ledger import Ledger
from fleet.web.numbers import worded

Entry = Period | Reading


class HoursFault(NamedTuple):
    entries: tuple[Entry, ...]  # those at odds, the likeliest culprit first
    message: str


def hours_faults(ledger: Ledger) -> Iterator[HoursFault]:
    spans: list[tuple[Period, tuple[Entry, ...]]] = []
    for period in ledger.periods:
        if period.end < period.start:
            yield HoursFault((period,), _("The period ends before it starts."))
        elif period.hours < 0:
            yield HoursFault((period,), _("Hours cannot be negative."))
        else:
            spans.append((period, (period,)))
    for reading in ledger.readings:
        if min(reading.meter, reading.carried_forward) < 0:
            yield HoursFault((reading,), _("A meter reading cannot be negative."))
    for earlier, later in pairwise(sorted(ledger.readings, key=lambda reading: reading.day)):
        if earlier.day == later.day:
            yield HoursFault(
                (later, earlier), worded(_("There are two meter readings on %(day)s."), {"day": later.day})
            )
        elif isinstance(later, Restart):
            continue
        elif later.meter < earlier.carried_forward:
            yield HoursFault((later, earlier), _falling_meter(earlier, later))
        else:
            spans += [(piece, (later, earlier)) for piece in ledger.standing(between(earlier, later))]

    tenures = [unit.tenure for unit in ledger.units]
    furthest: tuple[Period, tuple[Entry, ...]] | None = None
    for period, entries in sorted(spans, key=lambda span: span[0]):
        available = 24 * sum(share.days for _index, share in share_among(period, tenures))
        if period.hours > available + 1e-6 and not ledger.is_watch(period):
            yield HoursFault(entries, _too_many_hours(period, available))
        if furthest and period.start <= furthest[0].end:
            yield HoursFault(entries + furthest[1], _overlap(period, furthest[0]))
        if not furthest or period.end > furthest[0].end:
            furthest = period, entries


def _falling_meter(earlier: Reading, later: Reading) -> str:
    message = _(
        "The meter falls from %(high)s on %(earlier)s to %(low)s on %(later)s. If it was replaced, "
        "record the old meter's last reading together with the new meter's first."
    )
    values = {"high": earlier.carried_forward, "earlier": earlier.day, "low": later.meter, "later": later.day}
    return worded(message, values)


def _too_many_hours(period: Period, available: int) -> str:
    values = {**period._asdict(), "available": available}
    if not available:
        return worded(_("No unit was installed in this position from %(start)s to %(end)s."), values)
    if available < 24 * period.days:
        return worded(
            _("%(hours)s h from %(start)s to %(end)s, but a unit was in place for only %(available)d h."), values
        )
    return worded(_("%(hours)s h is more than the %(available)d h from %(start)s to %(end)s."), values)


def _overlap(period: Period, other: Period) -> str:
    message = _("%(start)s to %(end)s overlaps the hours reported for %(other_start)s to %(other_end)s.")
    return worded(message, {**period._asdict(), "other_start": other.start, "other_end": other.end})


def failure_fault(ledger: Ledger, day: date | None, hours: float | None, installation_id: int | None) -> str:
    """Why a failure cannot be given to a unit; empty if it can."""
    if day is None and hours is None:
        return _("Give the date of the failure or the item's hours at the failure.")
    unit = ledger.place(day, hours, installation_id).unit
    if day is not None and not (unit and unit.tenure.start <= day <= unit.tenure.end):
        return worded(_("The unit was not installed in this position on %(day)s."), {"day": day})
    if unit is None:
        return _("Several units have filled this position. Give the date or the unit's serial number.")
    return ""


def failure_doubts(ledger: Ledger, day: date | None, hours: float | None, installation_id: int | None) -> list[str]:
    """What is odd about a failure without being reason to refuse it."""
    placed = ledger.place(day, hours, installation_id)
    if day and day > timezone.now().date() + timedelta(days=1):
        return [worded(_("The date %(day)s is in the future."), {"day": day})]
    if not placed.in_reported_hours or placed.unit is None:
        return [_("No hours are reported for the time of this failure, so it stays out of the rates.")]
    timeline = ledger.timelines[placed.unit.id]
    last_day = timeline.periods[-1].end
    if day and hours is not None and timeline.hours_at_end - hours > 24 * ((last_day - day).days + 1):
        values = {"hours": hours, "day": day, "total": timeline.hours_at_end, "end": last_day}
        return [
            worded(_("From %(hours)s h on %(day)s the item cannot reach its reported %(total)s h by %(end)s."), values)
        ]
    return []


def condition_digits() -> list[set[str]]:
    """The digits allowed in each of the three places of field 9.2."""
    places = (CodeList.LATITUDE, CodeList.LOCATION, CodeList.EXPOSURE)
    codes = list(Code.objects.filter(code_list__in=places).values_list("code_list", "code"))
    return [{code for code_list, code in codes if code_list == place} for place in places]


def conditions_fault(conditions: str, digits: list[set[str]]) -> str:
    if conditions and not (len(conditions) == 3 and all(map(set.__contains__, digits, conditions))):
        return _("“%(value)s” is not a conditions code: one digit from each of three lists, as in 338.") % {
            "value": conditions
        }
    return ""
