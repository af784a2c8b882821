"""Everything that the histories of some like machines can say."""

from collections.abc import Sequence
from dataclasses import dataclass

from fleet.methods import rates
from fleet.methods.life.fits import BOUNDS_FROM_FAILURES
from fleet.methods.recurrence.histories import History
from fleet.methods.recurrence.mean_cumulative import Mcf, mcf
from fleet.methods.recurrence.power_laws import PowerLaw, power_law
from fleet.methods.recurrence.trend_tests import TrendTest, laplace, lewis_robinson, mil_hdbk_189, trend


@dataclass(frozen=True)
class RecurrenceAnalysis:
    """`notes` are codes, which `fleet.indicators.life_wording` puts into words."""

    confidence: float
    machines: int
    failures: int
    exposure: float
    mtbf: rates.Mtbf | None
    mcf: Mcf
    trend: TrendTest | None  # the one that decides the wording
    laplace: TrendTest | None
    lewis_robinson: TrendTest | None
    mil_hdbk_189: TrendTest | None
    power_law: PowerLaw | None
    notes: tuple[str, ...]

    @property
    def verdict(self) -> str | None:
        """One of "worsening", "improving" and "steady"; None with too few failures to test."""
        return self.trend.verdict(self.confidence) if self.trend else None


def analyse_recurrence(histories: Sequence[History], *, confidence: float = 0.9) -> RecurrenceAnalysis:
    failures = sum(len(history.failures) for history in histories)
    exposure = sum(history.exposure for history in histories)
    fit = power_law(histories, confidence=confidence)
    notes = {
        "no_failures": not failures,
        "no_power_law": failures > 0 and fit is None,
        "too_few_for_bounds": fit is not None and fit.failures < BOUNDS_FROM_FAILURES,
        "thin_evidence": BOUNDS_FROM_FAILURES <= failures < rates.THIN_EVIDENCE_BELOW,
        "failures_at_zero": any(history.failures[:1] == (0,) for history in histories),
        "ends_at_failure": any(history.ends_at_failure for history in histories),
        "unwatched_ages": _has_unwatched_ages(histories),
    }
    return RecurrenceAnalysis(
        confidence=confidence,
        machines=len(histories),
        failures=failures,
        exposure=exposure,
        mtbf=rates.mtbf(failures, exposure, confidence=confidence) if exposure > 0 else None,
        mcf=mcf(histories, confidence=confidence),
        trend=trend(histories),
        laplace=laplace(histories),
        lewis_robinson=lewis_robinson(histories),
        mil_hdbk_189=mil_hdbk_189(histories),
        power_law=fit,
        notes=tuple(code for code, applies in notes.items() if applies),
    )


def _has_unwatched_ages(histories: Sequence[History]) -> bool:
    reached = 0.0
    for start, end in sorted(window for history in histories for window in history.windows):
        if start > reached:
            return True
        reached = max(reached, end)
    return False
