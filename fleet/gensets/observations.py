"""Controlled operation: how far its plan has got, its estimates, and the fit of the exponential law (5.3.5)."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.gensets.checks import NormCheck, PooledCheck
from fleet.gensets.models import Observation
from fleet.gensets.norms import check_norms, pool, rulings_of
from fleet.methods import observation as methods
from fleet.methods.acceptance import at_least
from fleet.methods.exposure import DAY, Timeline
from fleet.methods.rates import Mtbf
from fleet.register.models import Position
from fleet.reports.ledger import load_ledgers
from fleet.rollups.models import Counting, FailureFact
from fleet.rollups.scope import Scope, resolve
from fleet.rollups.selection import Selection


@dataclass(frozen=True)
class ObservationResults:
    observation: Observation

    @cached_property
    def scope(self) -> Scope:
        units = list(self.observation.units.values_list("pk", flat=True))
        filters = {"item": units, "from": self.observation.start, "to": self.observation.end}
        return resolve(Selection().where(filters), WHOLE_FLEET)

    @cached_property
    def checks(self) -> list[NormCheck]:
        return check_norms(self.scope) if self.scope.installation_ids else []

    @cached_property
    def pooled(self) -> list[PooledCheck]:
        return pool(self.checks, "norm")

    @property
    def fails(self) -> bool:
        names = ("mtbf", "restoration", "technical_use", "storage_life", "packed_life", "overhaul")
        return any(getattr(group, f"{name}_verdict") == "fails" for group in self.pooled for name in names)

    @cached_property
    def histories(self) -> list[tuple[float, list[float]]]:
        """Each set's observed hours, and the places of its counted failures within them."""
        if not self.checks:
            return []
        ledgers = load_ledgers(Position.objects.filter(pk__in=[check.unit.position_id for check in self.checks]))
        rulings = rulings_of(self.scope)
        facts: defaultdict[int | None, list[FailureFact]] = defaultdict(list)
        for fact in self.scope.facts().filter(counting=Counting.COUNTED):
            if fact.act_id not in rulings or rulings[fact.act_id].counts_for("mtbf"):
                facts[fact.installation_id] += [fact] * fact.count
        histories = []
        for check in sorted(self.checks, key=lambda check: check.unit.pk):
            timeline, unit_id = ledgers[check.unit.position_id].timelines[check.unit.pk], check.unit.pk
            places = [self._place(timeline, f.hours_at_failure, f.date, check.hours) for f in facts[unit_id]]
            histories.append((check.hours, places))
        return histories

    def _place(self, timeline: Timeline, hours: float | None, day: date | None, observed: float) -> float:
        earlier = (period.within(date.min, self.observation.start - DAY) for period in timeline.periods)
        start = timeline.hours_at_start + sum(share.hours for share in earlier if share)
        # An act's own total may count from another zero than the register's; its date then says more.
        if day and (hours is None or not start <= hours <= start + observed):
            hours = timeline.hours_on(day)
        return min(max((hours or start) - start, 0.0), observed)

    @property
    def to_first_failure(self) -> bool:
        return self.observation.plan == Observation.Plan.NUN

    @cached_property
    def failures(self) -> int:
        return sum(bool(places) if self.to_first_failure else len(places) for _hours, places in self.histories)

    @cached_property
    def hours(self) -> float:
        return sum(min(at, default=hours) if self.to_first_failure else hours for hours, at in self.histories)

    @property
    def failures_needed(self) -> int:
        return methods.failures_needed(self.observation.confidence, self.observation.relative_error)

    @property
    def failures_needed_for_lower_bound(self) -> int:
        return methods.failures_needed(self.observation.confidence, self.observation.relative_error, lower_only=True)

    @property
    def planned_failures(self) -> int | None:
        if self.observation.plan == Observation.Plan.NMR:
            return self.observation.agreed_failures or self.failures_needed
        return len(self.checks) if self.to_first_failure else None

    @property
    def planned_hours_per_set(self) -> float | None:
        """Of [NMT]: long enough for the failures needed to be expected of sets that are at their norms."""
        if self.observation.plan != Observation.Plan.NMT:
            return None
        flow = sum(1 / check.norm.mtbf_hours for check in self.checks if check.norm)
        return self.observation.agreed_hours or (self.failures_needed / flow if flow else None)

    @property
    def complete(self) -> bool:
        if self.planned_failures:
            return self.failures >= self.planned_failures
        planned = self.planned_hours_per_set
        return bool(planned and self.histories and all(at_least(hours, planned) for hours, _at in self.histories))

    @cached_property
    def mtbf(self) -> Mtbf | None:
        """With one-sided bounds. Failures past the planned number show that observation did not stop at one."""
        if not self.hours:
            return None
        at_failure = self.failures == self.planned_failures
        return methods.one_sided_bounds(
            self.failures, self.hours, self.observation.confidence, stopped_at_failure=at_failure
        )

    @cached_property
    def times(self) -> list[float]:
        if self.to_first_failure:
            firsts = [(min(at, default=hours), sorted(at)[:1]) for hours, at in self.histories]
            return methods.times_between_failures(firsts)
        return methods.times_between_failures(self.histories)

    @cached_property
    def omega_square(self) -> methods.Fit | None:
        return methods.omega_square_fit(self.times)

    @cached_property
    def chi_square(self) -> methods.Fit | None:
        return methods.chi_square_fit(self.times, self.observation.groups) if self.observation.groups else None

    @property
    def fit_verdict(self) -> str:
        """The ω² test decides: it needs no grouping."""
        level, least = self.observation.significance, self.observation.least_sample
        if level is None or least is None:
            return "not_agreed"
        if self.omega_square is None or len(self.times) < least:
            return "too_few"
        return "rejected" if self.omega_square.p < level else "not_rejected"
