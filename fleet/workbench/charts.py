"""The pictures of a life analysis and of a recurrence analysis, as SVG."""

from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from fleet.files.charts import ACCENT, GOOD, MUTED, WARN, svg_chart
from fleet.indicators.life_wording import LAWS
from fleet.methods.estimates import Floats, Integers
from fleet.methods.life import Fit, LifeAnalysis, weibull_paper
from fleet.methods.recurrence import RecurrenceAnalysis
from fleet.web.numbers import percent, significant, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS = 400
HALF_SCREEN, PAGE = {"width": 5.4, "height": 3.7}, {"width": 7.5, "height": 3.4}
Size = dict[str, float]
STYLES = {"weibull": (WARN, "-"), "lognormal": (GOOD, "--"), "exponential": (MUTED, ":")}
PAPER_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99)


def survival_chart(analysis: LifeAnalysis, unit: str, size: Size) -> str:
    curve, longest = analysis.kaplan_meier, float(analysis.lives.time.max())

    def draw(axes: "Axes") -> None:
        at = _thinned(curve.time)
        ages = np.concatenate([[curve.from_age], curve.time[at], [longest]])
        value, lower, upper = (100 * _held(1.0, values[at]) for values in (curve.survival, curve.lower, curve.upper))
        axes.step(ages, value, where="post", color=ACCENT, label=_("Kaplan-Meier"))
        _band(axes, ages[1:], lower[1:], upper[1:], analysis.confidence)
        grid = np.linspace(curve.from_age, longest, 120)
        for fit in analysis.fits:
            hazard, (colour, dashes) = fit.cumulative_hazard(grid), STYLES[fit.law]
            axes.plot(grid, 100 * np.exp(hazard[0] - hazard), dashes, color=colour, label=str(LAWS[fit.law]))
        axes.set(xlim=(0, None), ylim=(0, 102), ylabel=_("Still running, %"))
        _finish(axes, unit)

    return svg_chart(draw, **size)


def probability_plot(analysis: LifeAnalysis, fit: Fit, unit: str, size: Size) -> str:
    curve = analysis.kaplan_meier
    # The curve is of those that lived to the earliest entry; the fit stands in for the ages before it.
    shares = 1 - (1 - curve.plotting_positions) * (1 - fit.failed_by(curve.from_age))
    drawable = (curve.time > 0) & (shares > 0) & (shares < 1)
    ages, heights = curve.time[drawable], weibull_paper(shares[drawable])

    def draw(axes: "Axes") -> None:
        grid = np.geomspace(curve.time[curve.time > 0][0] / 1.5, analysis.lives.time.max() * 1.5, 80)
        at = _thinned(ages)
        axes.plot(ages[at], heights[at], "o", markersize=4, color=ACCENT, label=_("Failures"))
        axes.plot(grid, _on_paper(fit.failed_by(grid)), color=WARN, label=str(LAWS["weibull"]))
        if band := fit.failed_by_bounds(grid):
            label = _interval_label(analysis.confidence)
            lower, upper = map(_on_paper, band)
            axes.fill_between(grid, lower, upper, color=WARN, alpha=0.15, linewidth=0, label=label)
        axes.set_yticks(weibull_paper(PAPER_SHARES), [percent(share) for share in PAPER_SHARES])
        limits = heights.min(initial=-3) - 0.7, heights.max(initial=0) + 0.9
        axes.set(xscale="log", xlim=(grid[0], grid[-1]), ylim=limits, ylabel=_("Failed by this age"))
        _finish(axes, unit)

    return svg_chart(draw, **size)


def mcf_chart(analysis: RecurrenceAnalysis, longest: float, unit: str, size: Size) -> str:
    curve = analysis.mcf

    def draw(axes: "Axes") -> None:
        at = _thinned(curve.time)
        ages = np.concatenate([[0.0], curve.time[at], [longest]])
        value, lower, upper = (_held(0.0, values[at]) for values in (curve.value, curve.lower, curve.upper))
        axes.step(ages, value, where="post", color=ACCENT, label=_("Recorded"))
        _band(axes, ages[1:], lower[1:], upper[1:], analysis.confidence)
        if analysis.power_law and "unwatched_ages" not in analysis.notes:
            grid = np.linspace(0, longest, 120)
            axes.plot(grid, analysis.power_law.cumulative(grid), color=WARN, label=_("Power law"))
        axes.set(xlim=(0, None), ylim=(0, min(upper.max() * 1.05, value[-1] * 3)), ylabel=_("Failures per machine"))
        _finish(axes, unit)

    return svg_chart(draw, **size)


def _thinned(ages: Floats) -> Integers:
    return np.unique(np.linspace(0, len(ages) - 1, min(len(ages), MOST_POINTS)).round().astype(np.intp))


def _held(first: float, values: Floats) -> Floats:
    """The steps of a curve, from before its first failure to the end of observation."""
    steps = np.concatenate([[first], values])
    return np.concatenate([steps, steps[-1:]])


def _on_paper(shares: Floats) -> Floats:
    return np.clip(weibull_paper(shares), -50, 5)


def _interval_label(confidence: float) -> str:
    return _("%(level)s interval") % {"level": percent(confidence)}


def _band(axes: "Axes", ages: Floats, lower: Floats, upper: Floats, confidence: float) -> None:
    label = _interval_label(confidence)
    axes.fill_between(ages, lower, upper, step="post", color=ACCENT, alpha=0.15, linewidth=0, label=label)


def _finish(axes: "Axes", unit: str) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter  # As late as `svg_chart` imports it.

    first, last = axes.get_xlim()
    if axes.get_xscale() == "log":
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 200 * first else (1,), numticks=7))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=(1, 2, 5, 10)))
    axes.xaxis.set_major_formatter(lambda age, _place: whole(age) if age >= 10 and age % 1 == 0 else significant(age))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(_("Age, %(unit)s") % {"unit": unit} if unit else _("Age"))
    axes.figure.legend(loc="outside upper left", ncols=3)
