"""A trial's three verdicts under GOST R 53176-2008, 5.2.2 to 5.2.4."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from fleet.gensets.models import TimeStudy, TrialFailure, TrialPart
from fleet.gensets.trials.records import TrialRecords
from fleet.methods import maintainability, rates
from fleet.methods.acceptance import Decision, at_least, at_most, decide


class PartSample(NamedTuple):
    part: TrialPart
    allocated: int
    hours: list[float]


class Downtime(NamedTuple):
    record: TimeStudy | TrialFailure
    jobs: int
    hours_each: float | None

    @property
    def hours(self) -> float:
        return self.jobs * (self.hours_each or 0)


def _judged(conforms: bool) -> str:
    return "accepted" if conforms else "rejected"


@dataclass(frozen=True)
class GostResults:
    """The figures exist for a trial under either standard; the verdicts only for one planned under this."""

    records: TrialRecords

    @property
    def classed(self) -> bool:
        return all(failure.criterion for failure in self.records.natural_failures)

    def counted(self, indicator: str) -> list[TrialFailure]:
        return [failure for failure in self.records.failures if failure.counts_for(indicator)]

    @cached_property
    def failures_at(self) -> list[float]:
        """The pooled hours at each counted failure."""
        return sorted(map(self.records.pooled_at, self.counted("mtbf")))

    @property
    def failures(self) -> int:
        return len(self.failures_at)

    @property
    def mtbf(self) -> rates.Mtbf | None:
        return rates.mtbf(self.failures, self.records.pooled_hours) if self.records.pooled_hours else None

    @cached_property
    def decision(self) -> Decision:
        trial = self.records.trial
        return decide(trial.plan, trial.mtbf_norm_hours or 0, self.failures_at, self.records.pooled_hours)

    @property
    def mtbf_verdict(self) -> str:
        return self.decision.verdict

    @cached_property
    def restored(self) -> list[TrialFailure]:
        return [failure for failure in self.counted("restoration") if failure.restoration_hours is not None]

    @property
    def weighted(self) -> bool:
        """With any simulated failure, formula (6) takes the place of (5)."""
        return bool(self.records.parts) and any(failure.simulated for failure in self.counted("restoration"))

    @cached_property
    def samples(self) -> list[PartSample]:
        parts, experiments = self.records.parts, self.records.trial.restorations or 0
        shares = maintainability.allocate(experiments, [part.failure_rate for part in parts]) if parts else []
        return [
            PartSample(part, share, [f.restoration_hours or 0 for f in self.restored if f.trial_part_id == part.pk])
            for part, share in zip(parts, shares, strict=True)
        ]

    @cached_property
    def weighted_restoration(self) -> maintainability.WeightedRestoration | None:
        if not self.weighted or not any(sample.hours for sample in self.samples):
            return None
        failure_rates = [sample.part.failure_rate for sample in self.samples]
        return maintainability.weighted_restoration(failure_rates, [sample.hours for sample in self.samples])

    @property
    def restoration_sample(self) -> list[TrialFailure]:
        """Formula (5) takes the first failures, not the first repairs to end, which would favour short ones."""
        counted = self.counted("restoration")
        return counted if self.weighted else counted[: self.records.trial.restorations]

    @property
    def restoration_hours(self) -> float | None:
        if self.weighted:
            return self.weighted_restoration.literal if self.weighted_restoration else None
        times = [hours for failure in self.restoration_sample if (hours := failure.restoration_hours) is not None]
        return fmean(times) if times else None

    @property
    def restoration_verdict(self) -> str:
        trial, sample = self.records.trial, self.restoration_sample
        if not trial.restorations:
            return "not_tested"
        ready = len(sample) >= trial.restorations and all(f.restoration_hours is not None for f in sample)
        if self.weighted:
            ready &= all(f.trial_part_id for f in sample) and all(len(s.hours) >= s.allocated for s in self.samples)
        if not ready or self.restoration_hours is None:
            return "pending"
        return _judged(at_most(self.restoration_hours, trial.restoration_norm_hours or 0))

    @cached_property
    def downtimes(self) -> list[Downtime]:
        """Repairs and scheduled maintenance, each once, without waiting."""
        studies, with_daily = self.records.studies, self.records.trial.count_daily_maintenance
        timed = {study.failure_id: study.operative_hours for study in studies if study.failure_id}
        planned = [s for s in studies if not s.failure_id and s.jobs and (with_daily or s.kind != s.Kind.DAILY)]
        return [
            *(Downtime(study, study.jobs, study.operative_hours) for study in planned),
            *(Downtime(f, 1, timed.get(f.pk) or f.restoration_hours) for f in self.counted("technical_use")),
        ]

    @property
    def down_hours(self) -> float:
        return sum(downtime.hours for downtime in self.downtimes)

    @property
    def technical_use(self) -> float | None:
        hours = self.records.pooled_hours
        return maintainability.technical_use(hours, self.down_hours) if hours else None

    @property
    def scheduled_technical_use(self) -> float | None:
        """Example 3 of Appendix В: at the manual's intervals, with the MTBF and restoration time found here."""
        schedule = [
            maintainability.Maintenance(study.interval_hours, study.operative_hours)
            for study in self.records.studies
            if study.interval_hours and study.operative_hours
        ]
        if not (schedule and self.mtbf and self.mtbf.estimate) or self.restoration_hours is None:
            return None
        return maintainability.scheduled_technical_use(self.mtbf.estimate, self.restoration_hours, schedule)

    @property
    def technical_use_verdict(self) -> str:
        """It is over the whole test, so it waits for the test's end and for every job's time."""
        untimed = any(downtime.hours_each is None for downtime in self.downtimes)
        if self.mtbf_verdict == "pending" or untimed or self.technical_use is None:
            return "pending"
        return _judged(at_least(self.technical_use, self.records.trial.technical_use_norm or 0))

    @property
    def verdict(self) -> str:
        verdicts = {self.mtbf_verdict, self.restoration_verdict, self.technical_use_verdict}
        return next(code for code in ("rejected", "pending", "accepted") if code in verdicts)
