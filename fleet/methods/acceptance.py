"""Single-stage control tests of generating sets (GOST R 53176-2008, 5.2.2 and Appendix Б)."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil
from typing import Literal, NamedTuple

from scipy.special import gammainc, gammaincc, gammaincinv

NOMINAL_RISK = 0.2
Verdict = Literal["accepted", "rejected", "pending"]


def at_least(value: float, norm: float) -> bool:
    """Formula (1). Equality passes, and must not hang on the last bit of a sum."""
    return round(value, 6) >= round(norm, 6)


def at_most(value: float, norm: float) -> bool:
    """Formula (2)."""
    return at_least(norm, value)


class Risks(NamedTuple):
    producer: float  # α: a set at the acceptance level is rejected
    consumer: float  # β: a set at the rejection level is accepted


@dataclass(frozen=True)
class Plan:
    """A row of Table Б.1, for any whole length. Levels are multiples of the norm."""

    multiple: int  # t_max / T0

    def __post_init__(self) -> None:
        if self.multiple < 1 or self.multiple != int(self.multiple):
            raise ValueError("A plan lasts a whole number of MTBF norms, one or more.")

    @property
    def failure_limit(self) -> int:
        return self.multiple + 1

    @property
    def lower_level(self) -> float:
        """r4: the rejection level of MTBF, and the acceptance level of restoration time."""
        return self.multiple / float(gammaincinv(self.failure_limit, 1 - NOMINAL_RISK))

    @property
    def upper_level(self) -> float:
        """r5: the acceptance level of MTBF, and the rejection level of restoration time."""
        return self.multiple / float(gammaincinv(self.failure_limit, NOMINAL_RISK))

    @property
    def discrimination(self) -> float:
        return self.upper_level / self.lower_level

    @property
    def lower_error(self) -> float:
        return 1 - self.lower_level

    @property
    def upper_error(self) -> float:
        return self.upper_level - 1

    def mtbf_pass_chance(self, share_of_norm: float) -> float:
        """Of fewer failures than the limit, when the true MTBF is this multiple of the norm."""
        return float(gammaincc(self.failure_limit, self.multiple / share_of_norm))

    def restoration_pass_chance(self, share_of_norm: float) -> float:
        """That the mean of `failure_limit` exponential times is within the norm (formulas 5 and 8)."""
        return float(gammainc(self.failure_limit, self.failure_limit / share_of_norm))

    def mtbf_risks(self, levels: tuple[float, float] | None = None) -> Risks:
        """At the plan's exact levels, or at a given (lower, upper), such as the printed ones."""
        lower, upper = levels or (self.lower_level, self.upper_level)
        return Risks(1 - self.mtbf_pass_chance(upper), self.mtbf_pass_chance(lower))

    def restoration_risks(self, levels: tuple[float, float] | None = None) -> Risks:
        """Not the nominal 0.2: the levels fit a sum divided by one less than formula (5) divides by."""
        lower, upper = levels or (self.lower_level, self.upper_level)
        return Risks(1 - self.restoration_pass_chance(lower), self.restoration_pass_chance(upper))


def sets_needed(total_hours: float, hours_per_set: float) -> int:
    """Formula (3), rounded up."""
    return max(ceil(round(total_hours / hours_per_set, 6)), 1)


class Decision(NamedTuple):
    verdict: Verdict
    hours: float  # pooled, at the decision or so far
    failures: int


def decide(plan: Plan, norm_hours: float, failures_at: Iterable[float], pooled_hours: float) -> Decision:
    """Clause 5.2.2.5, from the pooled hours at each counted failure.

    The limiting failure rejects even at the last hour. What happens after the decision does not change it.
    """
    length = plan.multiple * norm_hours
    within = sorted(hours for hours in failures_at if at_most(hours, length))
    if len(within) >= plan.failure_limit:
        return Decision("rejected", within[plan.failure_limit - 1], plan.failure_limit)
    if at_least(pooled_hours, length):
        return Decision("accepted", length, len(within))
    return Decision("pending", pooled_hours, len(within))
