"""The charts of a trend and of a life."""

import numpy as np
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Curves, Line, Point
from fleet.indicators.life_wording import LAWS, age_heading
from fleet.methods.estimates import Floats
from fleet.methods.life import LifeAnalysis, weibull_paper
from fleet.methods.recurrence import RecurrenceAnalysis
from fleet.web.numbers import exact, percent

MOST_POINTS = 250
PAPER_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.99)
LAW_LINES = {
    "weibull": Line(LAWS["weibull"], [], [], "warn", "dash"),
    "lognormal": Line(LAWS["lognormal"], [], [], "good", "dot"),
    "exponential": Line(LAWS["exponential"], [], [], "muted"),
}


def _band_note(confidence: float) -> str:
    return _("The band is the %(level)s interval.") % {"level": percent(confidence)}


def _thinned(*columns: Floats) -> list[list[float]]:
    size = len(columns[0])
    at = np.unique(np.linspace(0, size - 1, min(size, MOST_POINTS)).round().astype(np.intp))
    return [column[at].tolist() for column in columns]


def _steps(label: object, start: tuple[float, float], end: float, *columns: Floats) -> Line:
    """From `start`, through the ages, values and bounds of `columns`, and level from the last of them to `end`."""
    ages, *heights = _thinned(*columns)
    value, lower, upper = ([start[1], *own, own[-1] if own else start[1]] for own in heights)
    return Line(str(label), [start[0], *ages, end], value, steps=True, band=(lower, upper))


def mean_cumulative(analysis: RecurrenceAnalysis, longest: float, unit: str) -> Curves:
    curve = analysis.mcf
    lines = [_steps(_("Recorded"), (0.0, 0.0), longest, curve.time, curve.value, curve.lower, curve.upper)]
    if analysis.power_law and "unwatched_ages" not in analysis.notes:
        grid = np.linspace(0, longest, 80)
        lines.append(
            Line(_("Fitted curve"), grid.tolist(), analysis.power_law.cumulative(grid).tolist(), "warn", "dash")
        )
    reading = _("A straight line is a steady rate; one that bends upwards is getting worse.")
    note = f"{reading} {_band_note(analysis.confidence)}"
    return Curves("trend", _("Failures so far, per machine"), lines, age_heading(unit), _("Failures"), note=note)


def survival(analysis: LifeAnalysis, title: StrOrPromise, unit: str, *, every_law: bool = False) -> Curves:
    curve, longest = analysis.kaplan_meier, float(analysis.lives.time.max())
    shares = (100 * own for own in (curve.survival, curve.lower, curve.upper))
    lines = [
        _steps(_("Kaplan-Meier") if every_law else _("Recorded"), (curve.from_age, 100.0), longest, curve.time, *shares)
    ]
    grid = np.linspace(curve.from_age, longest, 80)
    for fit in analysis.fits if every_law else [analysis.weibull]:
        if fit:
            hazard = fit.cumulative_hazard(grid)
            line = LAW_LINES[fit.law] if every_law else LAW_LINES[fit.law]._replace(label=_("Fitted curve"))
            lines.append(line._replace(x=grid.tolist(), y=(100 * np.exp(hazard[0] - hazard)).tolist()))
    return Curves(
        "survival", title, lines, age_heading(unit), _("Still running, %"), note=_band_note(analysis.confidence)
    )


def probability_plot(analysis: LifeAnalysis, unit: str) -> list[Curves]:
    if (fit := analysis.weibull) is None:
        return []
    curve = analysis.kaplan_meier
    # The curve is of those that lived to the earliest entry; the fit stands in for the ages before it.
    shares = 1 - (1 - curve.plotting_positions) * (1 - fit.failed_by(curve.from_age))
    drawable = (curve.time > 0) & (shares > 0) & (shares < 1)
    if not drawable.any():
        return []
    ages, heights = _thinned(curve.time[drawable], weibull_paper(shares[drawable]))
    grid = np.geomspace(ages[0] / 1.2, ages[-1] * 1.2, 50)

    def on_paper(failed: Floats) -> list[float]:
        return list(np.clip(weibull_paper(failed), -50, 5).tolist())

    bounds = fit.failed_by_bounds(grid)
    band = (on_paper(bounds[0]), on_paper(bounds[1])) if bounds else None
    line = Line(LAWS["weibull"], grid.tolist(), on_paper(fit.failed_by(grid)), "warn", band=band)
    points = [Point(exact(round(age, 2)), age, height, "") for age, height in zip(ages, heights, strict=True)]
    ticks = dict(zip(weibull_paper(PAPER_SHARES).tolist(), map(percent, PAPER_SHARES), strict=True))
    note = _("Points near the line mean that the Weibull law suits these lives.")
    return [
        Curves("paper", _("Probability plot"), [line], age_heading(unit), _("Failed by this age"), points, note, ticks)
    ]
