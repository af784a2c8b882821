"""Two constant failure rates side by side."""

from dataclasses import dataclass

from scipy.special import betainc, betaincinv, gammaincinv

from fleet.methods.estimates import Estimate, tail_of


@dataclass(frozen=True)
class RateComparison:
    """Of the first rate over the second. The ratio and its upper bound are None if the second had no failures."""

    ratio: Estimate
    p_higher: float  # one-sided: the first rate is the higher
    p_lower: float
    verdict: str  # "higher", "lower" or "undecided"

    @property
    def p(self) -> float:
        return min(1.0, 2 * self.p_higher, 2 * self.p_lower)


@dataclass(frozen=True)
class StandardZ:
    z: float
    r: float  # the nomogram's coefficient
    first_is_higher: bool

    @property
    def significant(self) -> bool:
        return self.z > 1


def compare_rates(
    failures: int, hours: float, other_failures: int, other_hours: float, *, confidence: float = 0.9
) -> RateComparison:
    """The exact conditional test: given their total, the first group's failures are binomial."""
    if min(failures, other_failures) < 0 or not (hours > 0 and other_hours > 0):
        raise ValueError("A rate needs a count of at least 0 and a positive exposure.")
    tail, share, odds = tail_of(confidence), hours / (hours + other_hours), other_hours / hours
    p_higher = float(betainc(failures, other_failures + 1, share)) if failures else 1.0
    p_lower = float(betainc(other_failures, failures + 1, 1 - share)) if other_failures else 1.0
    least = float(betaincinv(failures, other_failures + 1, tail)) if failures else 0.0
    ratio = Estimate(None, least / (1 - least) * odds)
    if other_failures:
        others_least = float(betaincinv(other_failures, failures + 1, tail))
        ratio = Estimate(failures / other_failures * odds, ratio.lower, (1 - others_least) / others_least * odds)
    verdict = "higher" if p_higher < tail else "lower" if p_lower < tail else "undecided"
    return RateComparison(ratio, p_higher, p_lower, verdict)


def standard_z(
    failures: int, hours: float, other_failures: int, other_hours: float, *, confidence: float = 0.9
) -> StandardZ | None:
    """Z = (ω₁ − ω₂) r / (ω₂ (1 − r)) of RD 31.22.02-83, with ω₁ the higher rate. None if either had no failures.

    The nomogram of r is missing from the text. r = 2m / χ²(confidence; 2m + 2) matches its one printed value.
    """
    tail_of(confidence)
    if not (failures > 0 and other_failures > 0 and hours > 0 and other_hours > 0):
        return None
    total, first, second = failures + other_failures, failures / hours, other_failures / other_hours
    r = total / float(gammaincinv(total + 1, confidence))
    if r >= 1:
        return None
    return StandardZ(abs(first - second) * r / (min(first, second) * (1 - r)), r, first > second)
