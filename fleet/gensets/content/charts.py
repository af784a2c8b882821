"""The charts of a trial."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from fleet.files.charts import ACCENT, BAD, GOOD, MUTED, svg_chart
from fleet.gensets.trials.gost import GostResults
from fleet.gensets.trials.jbt import JbtResults
from fleet.methods.trial_logs import Step
from fleet.web.numbers import percent, significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _legend(axes: "Axes") -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2, columnspacing=1.2)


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
        _legend(axes)

    return svg_chart(draw, height=2.9)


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
        accept = _("accept at %(hours).10g h") % {"hours": length}
        axes.plot([0, length], [limit, limit], color=BAD, linewidth=2, linestyle="--", label=reject)
        axes.plot([length, length], [0, limit], color=GOOD, linewidth=2.5, label=accept)
        axes.set_xlim(0, 1.04 * max(length, pooled))
        _legend(axes)

    return svg_chart(draw)


def jbt_progress_chart(results: JbtResults) -> str:
    records = results.records
    length = (results.hours_per_set or 0) * len(results.finishers)
    required = records.trial.required_mtbf_hours

    def draw(axes: "Axes") -> None:
        # Formula (2) divides by the number of sets at least, so a longer requirement cannot be met at all.
        most = int(length // required) if required and length >= required * len(results.chains) else 0
        _staircase(axes, sorted(map(records.pooled_at, results.counted)), records.pooled_hours, max(most + 1, 2))
        if length:
            axes.axvline(length, color=GOOD, linewidth=2.5, label=_("end at %(hours).10g h") % {"hours": length})
        if most:
            missed = _("the contract's MTBF is missed at failure %(limit)d") % {"limit": most + 1}
            axes.plot([0, length], [most + 1] * 2, color=BAD, linewidth=2, linestyle="--", label=missed)
        axes.set_xlim(0, 1.04 * max(length, records.pooled_hours, 1))
        _legend(axes)

    return svg_chart(draw)


def cycle_chart(cycle: list[Step]) -> str:
    def draw(axes: "Axes") -> None:
        edges = np.cumsum([0, *(step.hours for step in cycle)])
        axes.stairs([step.load_percent for step in cycle], edges, color=ACCENT, fill=True, alpha=0.75)
        axes.set(xlabel=_("Operating hours of one cycle"), ylabel=_("Load, percent"), xlim=(0, edges[-1]))

    return svg_chart(draw, height=1.8)
