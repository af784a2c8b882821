"""The SVG charts of the spares pages."""

from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fleet.files.charts import ACCENT, BAD, GRID, MUTED, svg_chart
from fleet.methods.demand import Floats
from fleet.spares.maintenance import Work
from fleet.spares.plan import Point
from fleet.spares.renewal import Year
from fleet.spares.wording import month_text
from fleet.web.numbers import whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WORKS_DRAWN = 12


def cost_against_guarantee(points: list[Point], budget: float | None) -> str:
    def draw(axes: "Axes") -> None:
        axes.plot([100 * p.guarantee for p in points], [p.cost for p in points], "o-", color=ACCENT)
        if budget is not None and budget <= 1.5 * points[-1].cost:
            axes.axhline(budget, color=BAD, linestyle="--", label=_("Budget"))
            axes.legend()
        axes.set(xlabel=_("Guarantee for every part, %"), ylabel=_("Cost of the order"), ylim=(0, None))
        axes.yaxis.set_major_formatter(lambda value, _place: whole(value))

    return svg_chart(draw, width=6, height=3.6)


def monthly_demand(first_month: int, demand: Floats, expected: float) -> str:
    def draw(axes: "Axes") -> None:
        months = first_month + np.arange(len(demand))
        axes.bar(months, np.nan_to_num(demand), color=ACCENT)
        if (missing := np.isnan(demand)).any():
            top = max(np.nanmax(demand), expected, 1)
            axes.bar(months[missing], top, width=1, color=GRID, label=_("Not recorded"))
        axes.axhline(expected, color=MUTED, linestyle="--", label=_("Expected from now on"))
        ticks = months[:: len(months) // 8 + 1].tolist()
        axes.set_xticks(ticks, [month_text(month) for month in ticks])
        axes.set_ylabel(_("Parts a month"))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)

    return svg_chart(draw, width=11, height=2.8)


def intervals_kept(works: list[Work]) -> str:
    """The works furthest from their planned interval; nothing if none can be judged."""
    shares: list[tuple[Any, ...]] = [
        (f"{work.model}: {work.name}", *(100 * hours / work.plan.interval_hours for hours in astuple(work.interval)))
        for work in works
        if work.plan and work.verdict != "no_data"
    ]
    if not shares:
        return ""
    furthest = sorted(shares, key=lambda share: -abs(share[1] - 100))[:MOST_WORKS_DRAWN]
    labels, middles, lowers, uppers = zip(*sorted(furthest, key=lambda share: share[1]), strict=True)

    def draw(axes: "Axes") -> None:
        places = range(len(labels))
        axes.hlines(places, lowers, uppers, color=ACCENT)
        axes.plot(middles, places, "o", color=ACCENT)
        axes.axvline(100, color=MUTED, linestyle="--")
        axes.set_yticks(places, [Truncator(label).chars(45) for label in labels])
        axes.set(xlabel=_("Actual interval, % of the planned"), ylim=(-0.6, len(labels) - 0.4))

    return svg_chart(draw, width=10, height=1 + 0.3 * len(labels))


def renewals(years: list[Year]) -> str:
    def draw(axes: "Axes") -> None:
        labels = [f"{year.start.year}–{(year.start.year + 1) % 100:02}" for year in years]
        axes.bar(labels, [year.expected for year in years], width=0.55, color=ACCENT)
        axes.vlines(labels, [year.lower for year in years], [year.upper for year in years], color="black")
        axes.set_ylabel(_("Renewals, with the 90 % range"))

    return svg_chart(draw, width=6, height=2.8)
