"""Lives of things that fail once: censored, entering late, and counted in groups.

analysis = analyse_lives(Lives.of([400, 900, 1500], [True, True, False]))
fits = fit_weibulls([lives, more_lives, ...])  # thousands at once
"""

from fleet.methods.estimates import Estimate
from fleet.methods.life.analysis import LifeAnalysis, analyse_lives
from fleet.methods.life.exponential import fit_exponential, fit_known_shape
from fleet.methods.life.fits import BOUNDS_FROM_FAILURES, Fit, Fits, WearOut
from fleet.methods.life.lognormal import fit_lognormal, fit_lognormals
from fleet.methods.life.sample import Lives
from fleet.methods.life.survival import KaplanMeier, kaplan_meier, weibull_paper
from fleet.methods.life.weibull import fit_weibull, fit_weibulls

__all__ = [
    "BOUNDS_FROM_FAILURES",
    "Estimate",
    "Fit",
    "Fits",
    "KaplanMeier",
    "LifeAnalysis",
    "Lives",
    "WearOut",
    "analyse_lives",
    "fit_exponential",
    "fit_known_shape",
    "fit_lognormal",
    "fit_lognormals",
    "fit_weibull",
    "fit_weibulls",
    "kaplan_meier",
    "weibull_paper",
]
