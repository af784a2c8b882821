"""A trial's indicators under JB/T 13918-2020, and their comparison with the contract.

The standard's own decision rules (clause 8) are not in the available text, so no verdict here is the standard's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fleet.gensets.checks import verdict
from fleet.gensets.models import TrialFailure, TrialSet
from fleet.gensets.trials.records import TrialRecords, of_set
from fleet.methods.acceptance import at_least, at_most
from fleet.methods.assessment import Assessment, SetRun, assess, hours_per_set


class Comparison(NamedTuple):
    indicator: str
    value: float | None
    required: float | None
    verdict: str


@dataclass(frozen=True)
class JbtResults:
    records: TrialRecords

    @property
    def classed(self) -> bool:
        return all(failure.severity for failure in self.records.natural_failures)

    @cached_property
    def counted(self) -> list[TrialFailure]:
        return [f for f in self.records.natural_failures if f.severity == TrialFailure.Severity.COUNTED]

    @property
    def failures(self) -> int:
        return len(self.counted)

    @cached_property
    def chains(self) -> list[list[TrialSet]]:
        """Each tested set, followed by the spares that carry on its hours."""
        chains: list[list[TrialSet]] = []
        for genset in self.records.running_sets:
            heir_of = [chain for chain in chains if genset.inherits_hours and chain[-1].pk == genset.replaces_id]
            if heir_of:
                heir_of[0].append(genset)
            else:
                chains.append([genset])
        return chains

    @property
    def finishers(self) -> list[list[TrialSet]]:
        """Those that must run the whole length: a set whose place a spare took need not."""
        replaced = {genset.replaces_id for genset in self.records.sets}
        return [chain for chain in self.chains if chain[-1].pk not in replaced]

    def run_of(self, chain: list[TrialSet]) -> SetRun:
        hours, failures_at, repair_hours = 0.0, [], 0.0
        for genset in chain:
            for failure in of_set(genset, self.counted):
                failures_at.append(hours + failure.hours)
                repair_hours += failure.repair_hours or 0
            hours += self.records.hours_of(genset)
        return SetRun(hours, failures_at, repair_hours)

    @cached_property
    def assessment(self) -> Assessment | None:
        runs = [run for run in map(self.run_of, self.chains) if run.hours or run.failures_at]
        return assess(runs) if runs else None

    @property
    def repair_hours(self) -> float | None:
        """Unknown while any counted failure's repair time is."""
        timed = all(failure.repair_hours is not None for failure in self.counted)
        return self.assessment.repair_hours if self.assessment and timed else None

    @property
    def hours_per_set(self) -> float | None:
        trial = self.records.trial
        return trial.required_hours or hours_per_set(len(self.finishers), field=trial.in_field)

    @property
    def complete(self) -> bool:
        """One set's extra hours do not make up another's shortfall (6.8)."""
        hours = [self.run_of(chain).hours for chain in self.finishers]
        return bool(hours and self.hours_per_set and at_least(min(hours), self.hours_per_set))

    @cached_property
    def comparisons(self) -> list[Comparison]:
        trial, found = self.records.trial, self.assessment

        def compared(
            name: str, value: float | None, required: float | None, conforms: Callable[[float, float], bool] = at_least
        ) -> Comparison:
            waiting = required is not None and not self.complete
            return Comparison(name, value, required, "pending" if waiting else verdict(value, required, conforms))

        return [
            compared("mttff", found.mttff_hours if found else None, trial.required_mttff_hours),
            compared("mtbf", found.mtbf_hours if found else None, trial.required_mtbf_hours),
            compared("repair", self.repair_hours, trial.required_repair_hours, at_most),
            compared("score", trial.obtained_score, trial.required_score),
        ]

    @property
    def verdict(self) -> str:
        verdicts = {comparison.verdict for comparison in self.comparisons}
        if "fails" in verdicts:
            return "fails"
        if not self.complete or "no_data" in verdicts:
            return "pending"
        return "meets" if "meets" in verdicts else "no_norm"
