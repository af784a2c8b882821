"""The charts of the spares pages."""

from dataclasses import astuple
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from fleet.blocks.kinds import Estimate, Intervals
from fleet.files.charts import ACCENT, BAD, GRID, MUTED, svg_chart
from fleet.methods.demand import Floats
from fleet.spares.maintenance import Work
from fleet.spares.plan import Point
from fleet.spares.renewal import Year
from fleet.spares.wording import month_text
from fleet.web.numbers import significant, whole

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
        # One outline for all the bars, which is drawn in a fraction of the time.
        edges = np.add.outer(months, [-0.4, 0.4]).ravel()
        axes.stairs(np.outer(np.nan_to_num(demand), [1, 0]).ravel()[:-1], edges, fill=True, color=ACCENT, linewidth=0)
        if (missing := np.isnan(demand)).any():
            top, edges = max(np.nanmax(demand), expected, 1), np.append(months, months[-1] + 1) - 0.5
            axes.stairs(top * missing, edges, fill=True, color=GRID, linewidth=0, label=_("Not recorded"))
        axes.axhline(expected, color=MUTED, linestyle="--", label=_("Expected from now on"))
        ticks = months[:: len(months) // 8 + 1].tolist()
        axes.set_xticks(ticks, [month_text(month) for month in ticks])
        axes.set_ylabel(_("Parts a month"))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)

    return svg_chart(draw, width=11, height=2.8)


def intervals_kept(works: list[Work]) -> list[Intervals]:
    """The works furthest from their planned interval; nothing if none can be judged."""
    shares = [
        _estimate(f"{work.model}: {work.name}", *(100 * h / work.plan.interval_hours for h in astuple(work.interval)))
        for work in works
        if work.plan and work.verdict != "no_data"
    ]
    furthest = sorted(shares, key=lambda share: -abs(share.value - 100))[:MOST_WORKS_DRAWN]
    furthest.sort(key=lambda share: -share.value)
    return [Intervals("intervals-kept", "", furthest, _("Actual interval, % of the planned"), (100, ""))] * bool(shares)


def renewals(years: list[Year]) -> list[Intervals]:
    estimates = [
        _estimate(f"{year.start.year}–{(year.start.year + 1) % 100:02}", year.expected, year.lower, year.upper)
        for year in years
    ]
    return [Intervals("renewals-chart", "", estimates, _("Renewals, with the 90 % range"))]


def _estimate(label: str, value: float, lower: float, upper: float) -> Estimate:
    return Estimate(label, value, lower, upper, f"{significant(value)} ({significant(lower)}–{significant(upper)})", "")
