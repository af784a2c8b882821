"""Wear and coming overhauls in words, tables and charts."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.blocks.kinds import Curves, Line, Point, joined
from fleet.indicators.life_wording import estimate_text
from fleet.indicators.overhauls import Due
from fleet.indicators.wear import Series
from fleet.methods.estimates import Estimate
from fleet.web.numbers import NOTHING, exact, shown, whole
from fleet.web.tables import Column, Table

WEAR_METHOD = gettext_lazy(
    "A straight line is fitted to the present part's measurements against running hours. The 90 % bounds need three "
    "measurements, and allow both for errors of measurement and for uneven wear. Dates suppose the unit's average "
    "pace of running. Wear that speeds up will reach the limit sooner."
)
FURTHEST_DRAWN = 3  # times the span of the measurements


def _span(day: date | None, earliest: date | None, latest: date | None) -> str:
    if earliest and latest:
        return _("%(day)s (%(first)s to %(last)s)") % {
            "day": shown(day),
            "first": shown(earliest),
            "last": shown(latest),
        }
    return (
        _("%(day)s (not before %(first)s)") % {"day": shown(day), "first": shown(earliest)} if earliest else shown(day)
    )


def due_text(due: Due) -> str:
    return _span(due.day, due.earliest, due.latest)


def interval_source(due: Due) -> str:
    return {
        "own": _("the median of its own intervals (%(intervals)s)"),
        "model": _("the median of its model's intervals (%(intervals)s)"),
        "planned": _("as planned"),
        "none": _("no interval has been seen yet"),
    }[due.interval_from] % {"intervals": whole(due.intervals)}


def is_overdue(due: Due) -> bool:
    return due.day is not None and due.day < timezone.localdate()


def due_sentence(due: Due) -> str:
    values = {"hours": whole(due.hours_since), "last": shown(due.last), "to": shown(due.reported_to)}
    since = (
        _("By %(to)s it had run %(hours)s h since its overhaul of %(last)s.")
        if due.last
        else _("By %(to)s it had run %(hours)s h with no overhaul on record.")
    )
    if due.day is None:
        return joined([since % values, _("The records give no date for the next.")])
    coming = (
        _("The next fell due on %(day)s, at %(interval)s h: %(source)s.")
        if is_overdue(due)
        else _("The next is expected on %(day)s, at %(interval)s h: %(source)s.")
    )
    told = {"day": due_text(due), "interval": whole(due.interval_hours), "source": interval_source(due)}
    return joined([since % values, coming % told])


def name_of(series: Series) -> str:
    return ", ".join(filter(None, [series.last.quantity, series.last.point]))


def rate_of(series: Series) -> Estimate:
    """In 1000 h."""
    rate = series.trend.rate if series.trend else Estimate(None)
    return Estimate(*(None if value is None else 1000 * value for value in (rate.estimate, rate.lower, rate.upper)))


def limit_day(series: Series) -> date | None:
    return series.last.date if series.past_limit else series.day_at(series.limit_hours.estimate)


def limit_text(series: Series) -> str:
    if series.past_limit:
        return _("reached by %(day)s") % {"day": shown(series.last.date)}
    if series.limit is None:
        return _("no limit is given")
    if series.trend is None:
        return _("needs two measurements with known hours")
    hours = series.limit_hours
    if hours.estimate is None:
        return _("it is not moving towards the limit")
    if (day := limit_day(series)) is None:
        return _("at %(hours)s") % {"hours": estimate_text(hours, _("h"))}
    return _span(day, series.day_at(hours.lower), series.day_at(hours.upper))


def _notes(series: Series) -> str:
    unplaced, renewed = len(series.records) - len(series.placed), series.renewal_inferred
    return joined(
        [
            _("Two measurements give no bounds.") if series.trend and not series.trend.variances else "",
            _("The forecast reaches further ahead than the measurements go back.") if series.extrapolated else "",
            _("Taken as renewed by %(day)s, since the value stepped back.") % {"day": shown(renewed)}
            if renewed
            else "",
            _("Left out until their hours are known: %(number)s.") % {"number": whole(unplaced)} if unplaced else "",
        ]
    )


def most_pressing(series: Sequence[Series]) -> list[Series]:
    return sorted((each for each in series if each.in_service), key=lambda each: limit_day(each) or date.max)


def series_table(series: Sequence[Series], link: str | None = None) -> Table[Series]:
    def amount(row: Series, value: float | None) -> str:
        return NOTHING if value is None else f"{exact(value)} {row.units}".strip()

    columns: list[Column[Any]] = [
        Column(_("What is measured"), name_of, link=lambda _row: link),
        Column(_("Last value"), lambda row: row.last.value, lambda row: amount(row, row.last.value), numeric=True),
        Column(_("Limit"), lambda row: row.limit, lambda row: amount(row, row.limit), numeric=True),
        Column(
            _("Change in 1000 h (90 % interval)"),
            lambda row: rate_of(row).estimate,
            lambda row: estimate_text(rate_of(row), row.units),
            numeric=True,
        ),
        Column(_("Reaches the limit (90 % interval)"), limit_day, limit_text, tone=lambda row: "bad" * row.past_limit),
        *([Column(_("Notes"), _notes)] if any(map(_notes, series)) else []),
    ]
    return Table("wear", columns, most_pressing(series), page_size=12)


def wear_chart(name: str, series: Sequence[Series]) -> Curves | None:
    """All the points of one quantity on one unit, with the line of the one that will reach its limit first."""
    worst = most_pressing(series)[0]
    points = [
        Point(
            f"{name_of(each)}, {shown(record.date)}: {exact(record.value)}",
            hours,
            record.value,
            "",
            "" if each is worst else "warn",
        )
        for each in series
        for record, hours in each.placed
    ]
    if not points:
        return None
    first, last = min(point.x for point in points), max(point.x for point in points)
    end = min(
        max(worst.limit_hours.upper or worst.limit_hours.estimate or last, last), last + FURTHEST_DRAWN * (last - first)
    )
    lines = []
    if trend := worst.trend:
        seen, ahead = [worst.of_present_part[0].hours, trend.last_hours], np.linspace(trend.last_hours, end, 20)
        band = (trend.at(ahead) - trend.margin(ahead)).tolist(), (trend.at(ahead) + trend.margin(ahead)).tolist()
        lines.append(Line(name_of(worst), seen, trend.at(seen).tolist()))
        if end > trend.last_hours:
            lines.append(Line(_("forecast"), ahead.tolist(), trend.at(ahead).tolist(), dash="dot", band=band))
    if worst.limit is not None:
        lines.append(Line(_("limit"), [first, end], [worst.limit] * 2, "bad", "dash"))
    heights = [point.y for point in points] + ([] if worst.limit is None else [worst.limit])
    quantity = ", ".join(filter(None, [worst.last.quantity, worst.units]))
    return Curves(name, worst.last.quantity, lines, _("Item's hours"), quantity, points, y_range=around(heights))


def around(heights: Sequence[float]) -> tuple[float, float]:
    """Wear is a small change in a size, so its axis does not start at 0."""
    margin = 0.15 * (max(heights) - min(heights)) or 1.0
    return min(heights) - margin, max(heights) + margin
