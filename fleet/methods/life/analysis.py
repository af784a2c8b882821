"""Everything that one sample of lives can say. A law that cannot be fitted does not stop the others."""

from dataclasses import dataclass
from functools import cached_property

from fleet.methods import rates
from fleet.methods.life.exponential import fit_exponential, fit_known_shape
from fleet.methods.life.fits import BOUNDS_FROM_FAILURES, Fit, WearOut
from fleet.methods.life.lognormal import fit_lognormal
from fleet.methods.life.sample import Lives
from fleet.methods.life.survival import KaplanMeier, kaplan_meier
from fleet.methods.life.weibull import fit_weibulls


@dataclass(frozen=True)
class LifeAnalysis:
    """`notes` are codes, which `fleet.indicators.life_wording` puts into words:

    no_failures, failures_only_at_longest, no_maximum: why there is no Weibull fit;
    too_few_for_bounds, open_bounds: why a bound is missing;
    instant_failures, thin_evidence, late_entry, extrapolated: what to bear in mind.
    """

    lives: Lives
    confidence: float
    kaplan_meier: KaplanMeier
    mtbf: rates.Mtbf | None  # at a constant rate; None if no time was watched
    weibull: Fit | None
    exponential: Fit | None
    notes: tuple[str, ...]

    @cached_property
    def lognormal(self) -> Fit | None:
        """Fitted when asked for, since it takes longer than all the rest."""
        return fit_lognormal(self.lives, confidence=self.confidence)

    @property
    def wear_out(self) -> WearOut | None:
        return self.weibull.wear_out if self.weibull else None

    @property
    def fits(self) -> list[Fit]:
        return [fit for fit in (self.weibull, self.lognormal, self.exponential) if fit]

    @property
    def best(self) -> Fit | None:
        """By Akaike's criterion. None if instant failures give the laws different data."""
        return None if self.lives.instant_failures else min(self.fits, key=lambda fit: fit.aic, default=None)


def analyse_lives(lives: Lives, *, confidence: float = 0.9, shape: float | None = None) -> LifeAnalysis:
    """`shape` fixes the Weibull shape, where it is known from elsewhere."""
    if shape is None:
        fits = fit_weibulls([lives], confidence=confidence)
        weibull, reason = fits[0], fits.reasons[0]
    else:
        weibull = fit_known_shape(lives, shape, confidence=confidence)
        reason = None if weibull else "no_failures"
    curve = kaplan_meier(lives, confidence=confidence)
    bounded = weibull is not None and weibull.edge is not None
    notes = {
        reason or "": reason is not None,
        "instant_failures": lives.instant_failures > 0,
        "too_few_for_bounds": weibull is not None and not bounded,
        "open_bounds": weibull is not None and bounded and not (weibull.mean.lower and weibull.mean.upper),
        "thin_evidence": BOUNDS_FROM_FAILURES <= lives.failures < rates.THIN_EVIDENCE_BELOW,
        "late_entry": curve.from_age > 0,
        "extrapolated": weibull is not None and weibull.failed_by(lives.time.max()).item() < 0.5,
    }
    return LifeAnalysis(
        lives=lives,
        confidence=confidence,
        kaplan_meier=curve,
        mtbf=rates.mtbf(lives.failures, lives.exposure, confidence=confidence) if lives.exposure > 0 else None,
        weibull=weibull,
        exponential=fit_exponential(lives, confidence=confidence),
        notes=tuple(code for code, applies in notes.items() if applies),
    )
