"""Constant failure rates and their exact bounds."""

from dataclasses import dataclass

from scipy.special import gammaincinv

THIN_EVIDENCE_BELOW = 15
"""RD 31.22.02-83, 3.2.4 asks for 15 to 20 failures."""


@dataclass(frozen=True)
class Rate:
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Mtbf:
    estimate: float | None  # None without failures
    lower: float
    upper: float | None


def rate(failures: int, exposure: float, *, confidence: float = 0.9) -> Rate:
    """Failures per unit of exposure (RD 31.22.02-83, formula 3), with Garwood's chi-square bounds.

    The bounds are two-sided and assume that observation ended at a set time, not at a failure.
    With expected failures as the exposure, this is the ratio of observed to expected.
    """
    if failures < 0 or not exposure > 0:
        raise ValueError("A rate needs a count of at least 0 and a positive exposure.")
    if not 0 < confidence < 1:
        raise ValueError("The confidence must lie between 0 and 1.")
    tail = (1 - confidence) / 2
    lower = float(gammaincinv(failures, tail)) if failures else 0.0
    upper = float(gammaincinv(failures + 1, 1 - tail))
    return Rate(failures / exposure, lower / exposure, upper / exposure)


def mtbf(failures: int, hours: float, *, confidence: float = 0.9) -> Mtbf:
    """Hours between failures at a constant rate (RD 31.22.02-83, formula 4), bounded as `rate`."""
    flow = rate(failures, hours, confidence=confidence)
    if not failures:
        return Mtbf(None, 1 / flow.upper, None)
    return Mtbf(hours / failures, 1 / flow.upper, 1 / flow.lower)
