"""The indicators and test lengths of JB/T 13918-2020, clauses 4 to 6."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

LEAST_HOURS_A_DAY = 8.0


class SetRun(NamedTuple):
    """One set's test. Minor failures and their repairs are left out."""

    hours: float
    failures_at: Sequence[float] = ()
    repair_hours: float = 0.0


@dataclass(frozen=True)
class Assessment:
    sets: int
    failures: int
    mttff_hours: float
    mtbf_hours: float
    repair_hours: float

    @property
    def divided_by_sets(self) -> bool:
        """The MTBF is then only the mean hours of a set, and the repair time is under the mean of a repair."""
        return self.failures < self.sets


def assess(runs: Sequence[SetRun]) -> Assessment:
    """Formulas (1) to (3), reading the hours of formula (2) as each set's total."""
    if not runs:
        raise ValueError("An assessment needs at least one set.")
    failures = sum(len(run.failures_at) for run in runs)
    failed_sets = sum(1 for run in runs if run.failures_at)
    divisor = max(failures, len(runs))
    return Assessment(
        sets=len(runs),
        failures=failures,
        mttff_hours=fsum(min(run.failures_at, default=run.hours) for run in runs) / max(failed_sets, 1),
        mtbf_hours=fsum(run.hours for run in runs) / divisor,
        repair_hours=fsum(run.repair_hours for run in runs) / divisor,
    )


def hours_per_set(running_sets: int, *, field: bool) -> float | None:
    """Clause 6.8, which is silent on more than two sets."""
    return {1: 1500.0, 2: 1500.0 if field else 750.0}.get(running_sets)


def least_field_load_percent(power_kw: float) -> float:
    """Table 1."""
    return 65.0 if power_kw <= 200 else 50.0
