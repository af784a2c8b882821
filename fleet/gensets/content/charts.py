"""The charts of a trial, and of a genset in service."""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from fleet.files.charts import ACCENT, BAD, GOOD, MUTED, svg_chart
from fleet.gensets.trials.gost import GostResults
from fleet.gensets.trials.jbt import JbtResults
from fleet.methods.rates import Mtbf
from fleet.methods.trial_logs import Step
from fleet.web.numbers import percent, significant, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 4.4  # inches: narrow enough for the lettering to be read on a phone


def _legend(axes: "Axes", columns: int = 2) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, columnspacing=1.2)


def pass_chance_chart(
    chance: Callable[[float], float], norm_hours: float, levels: tuple[float, float], axis_title: str
) -> str:
    """The operating characteristic. `levels` are those of acceptance and rejection, as multiples of the norm."""

    def draw(axes: "Axes") -> None:
        shares = np.linspace(0.02, 2.5, 150)
        axes.plot(shares * norm_hours, [100 * chance(share) for share in shares], color=ACCENT, linewidth=2)
        for share, label, colour, marker in (
            (levels[0], _("acceptance level"), GOOD, "s"),
            (1, _("norm"), MUTED, "o"),
            (levels[1], _("rejection level"), BAD, "D"),
        ):
            at = share * norm_hours, 100 * chance(share)
            axes.vlines(at[0], 0, at[1], color=colour, linestyle=":")
            text = f"{label} {significant(at[0])}: {percent(round(chance(share), 2))}"
            axes.plot(*at, marker=marker, color=colour, linestyle="", label=text)
        axes.set(xlabel=axis_title, ylabel=_("Chance of passing, percent"), xlim=(0, 2.5 * norm_hours), ylim=(0, 103))
        _legend(axes, 1)

    return svg_chart(draw, width=WIDTH, height=3.3)


def norm_chart(mtbf: Mtbf, norm_hours: float) -> str:
    """An interval with no upper end, or a very distant one, runs off the axis."""
    edge = min(1.1 * max(mtbf.upper or inf, norm_hours), 3 * max(mtbf.estimate or mtbf.lower, norm_hours))

    def draw(axes: "Axes") -> None:
        axes.plot([mtbf.lower, mtbf.upper or edge], [0, 0], color=ACCENT, linewidth=3, label=_("90 % interval"))
        if mtbf.estimate:
            axes.plot(mtbf.estimate, 0, "o", color=ACCENT, markersize=9, label=_("estimate"))
        axes.axvline(norm_hours, color=MUTED, linestyle="--", label=_("norm"))
        axes.set(xlabel=_("MTBF, h"), xlim=(0, edge), yticks=[])
        _legend(axes, 3)

    return svg_chart(draw, width=WIDTH, height=1.2)


def _staircase(axes: "Axes", failures_at: list[float], pooled_hours: float, top: int) -> None:
    counts = list(range(1, len(failures_at) + 1))
    hours, heights = [0, *failures_at, pooled_hours], [0, *counts, len(counts)]
    axes.step(hours, heights, where="post", color=ACCENT, linewidth=2, label=_("counted failures"), clip_on=False)
    axes.plot(failures_at, counts, "o", color=ACCENT)
    axes.plot(pooled_hours, len(counts), ">", color=ACCENT, markersize=9, clip_on=False)
    axes.set(xlabel=_("Hours of all sets together"), ylabel=_("Failures"), ylim=(0, max(top, len(counts)) + 0.5))
    axes.locator_params(axis="y", integer=True)


def gost_progress_chart(results: GostResults) -> str:
    trial, pooled = results.records.trial, results.records.pooled_hours
    limit, length = trial.plan.failure_limit, trial.total_hours

    def draw(axes: "Axes") -> None:
        _staircase(axes, results.failures_at, pooled, limit)
        reject = _("reject at failure %(limit)d") % {"limit": limit}
        accept = _("accept at %(hours)s h") % {"hours": whole(length)}
        axes.plot([0, length], [limit, limit], color=BAD, linewidth=2, linestyle="--", label=reject)
        axes.plot([length, length], [0, limit], color=GOOD, linewidth=2.5, label=accept)
        axes.set_xlim(0, 1.04 * max(length, pooled))
        _legend(axes)

    return svg_chart(draw, width=WIDTH, height=2.8)


def jbt_progress_chart(results: JbtResults) -> str:
    records = results.records
    length = (results.hours_per_set or 0) * len(results.finishers)
    required = records.trial.required_mtbf_hours

    def draw(axes: "Axes") -> None:
        # Formula (2) divides by the number of sets at least, so a longer requirement cannot be met at all.
        most = int(length // required) if required and length >= required * len(results.chains) else 0
        _staircase(axes, sorted(map(records.pooled_at, results.counted)), records.pooled_hours, max(most + 1, 2))
        if length:
            axes.axvline(length, color=GOOD, linewidth=2.5, label=_("end at %(hours)s h") % {"hours": whole(length)})
        if most:
            missed = _("the contract's MTBF is missed at failure %(limit)d") % {"limit": most + 1}
            axes.plot([0, length], [most + 1] * 2, color=BAD, linewidth=2, linestyle="--", label=missed)
        axes.set_xlim(0, 1.04 * max(length, records.pooled_hours, 1))
        _legend(axes, 1)

    return svg_chart(draw, width=WIDTH, height=2.8)


def cycle_chart(cycle: list[Step]) -> str:
    def draw(axes: "Axes") -> None:
        edges = np.cumsum([0, *(step.hours for step in cycle)])
        axes.stairs([step.load_percent for step in cycle], edges, color=ACCENT, fill=True, alpha=0.75)
        axes.set(xlabel=_("Operating hours of one cycle"), ylabel=_("Load, percent"), xlim=(0, edges[-1]))

    return svg_chart(draw, width=WIDTH, height=1.8)
