"""One item, or several pooled, against a norm (GOST R 53176-2008, 5.3.8)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.urls import reverse

from fleet.gensets.models import Declaration, GensetNorm
from fleet.indicators.figures import Indicator
from fleet.indicators.groups import Group
from fleet.methods import maintainability, observation, rates
from fleet.methods.acceptance import at_least, at_most
from fleet.register.models import Installation, TimeBasis
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Tally


@dataclass
class Service:
    """Hours and failures as each indicator counts them. `tally` holds MTBF's failures and the restoration times."""

    tally: Tally = field(default_factory=Tally)
    repairs: int = 0  # the failures that bear on technical use
    timed_repairs: int = 0
    repair_hours: float = 0.0
    card_hours: float = 0.0  # the running hours for which cards or timed jobs give the maintenance time
    maintenance_hours: float = 0.0
    untimed_jobs: int = 0

    def add(self, other: "Service") -> None:
        self.tally.add(other.tally)
        self.repairs += other.repairs
        self.timed_repairs += other.timed_repairs
        self.repair_hours += other.repair_hours
        self.card_hours += other.card_hours
        self.maintenance_hours += other.maintenance_hours
        self.untimed_jobs += other.untimed_jobs


def verdict(value: float | None, norm: float | None, conforms: Callable[[float, float], bool] = at_least) -> str:
    if norm is None:
        return "no_norm"
    if value is None:
        return "no_data"
    return "meets" if conforms(value, norm) else "fails"


def _evidence(lower: float, upper: float | None, norm: float) -> str:
    if lower >= norm:
        return "shown_above"
    return "shown_below" if upper is not None and upper < norm else "undecided"


@dataclass(frozen=True)
class Check:
    norm: GensetNorm | None
    service: Service
    time_basis: str

    @property
    def hours(self) -> float:
        """Those of the norm's own kind: calendar hours would flatter a standby set."""
        wanted = self.norm.time_basis if self.norm else TimeBasis.RUNNING
        return self.service.tally.hours if self.time_basis == wanted else 0.0

    @property
    def failures(self) -> int:
        return self.service.tally.failures

    @cached_property
    def mtbf(self) -> rates.Mtbf | None:
        return rates.mtbf(self.failures, self.hours) if self.hours > 0 else None

    @property
    def share_of_norm(self) -> float | None:
        return self.hours / self.failures / self.norm.mtbf_hours if self.norm and self.hours and self.failures else None

    @cached_property
    def mtbf_verdict(self) -> str:
        """The standard's rule: the point estimate against the norm, equality passing."""
        if self.norm and self.hours and not self.failures:
            return "no_failures"
        return verdict(self.hours / self.failures if self.hours and self.failures else None, self._norm("mtbf_hours"))

    @property
    def mtbf_evidence(self) -> str:
        """Whether the 90 % bounds settle the matter."""
        if self.norm and self.mtbf:
            return _evidence(self.mtbf.lower, self.mtbf.upper, self.norm.mtbf_hours)
        return "undecided"

    @cached_property
    def hours_to_settle(self) -> float | None:
        if not (self.norm and self.hours):
            return None
        return observation.hours_to_settle(self.failures, self.hours, self.norm.mtbf_hours)

    @property
    def mean_restoration_hours(self) -> float | None:
        tally = self.service.tally
        return tally.restoration_hours / tally.restorations if tally.restorations else None

    @cached_property
    def restoration_bounds(self) -> tuple[float, float] | None:
        tally = self.service.tally
        if not tally.restorations or tally.restoration_hours <= 0:
            return None
        return maintainability.restoration_bounds(tally.restorations, tally.restoration_hours)

    @property
    def restoration_verdict(self) -> str:
        return verdict(self.mean_restoration_hours, self._norm("restoration_hours"), at_most)

    @property
    def restoration_evidence(self) -> str:
        norm = self._norm("restoration_hours")
        return _evidence(*self.restoration_bounds, norm) if norm and self.restoration_bounds else "undecided"

    @property
    def technical_use(self) -> float | None:
        """Formula (11). An untimed repair takes the mean of the timed; hours without a card, the cards' maintenance."""
        service = self.service
        if not self.hours:
            return None
        down = service.repair_hours * service.repairs / service.timed_repairs if service.timed_repairs else 0.0
        if service.card_hours:
            down += service.maintenance_hours * self.hours / service.card_hours
        return maintainability.technical_use(self.hours, down)

    @property
    def technical_use_basis(self) -> str:
        """It is only an upper bound where the repair time or the maintenance time is wholly unknown."""
        service = self.service
        if not service.card_hours or (service.repairs and not service.timed_repairs):
            return "upper_bound"
        whole = service.timed_repairs == service.repairs and abs(service.card_hours - self.hours) < 1
        return "complete" if whole and not service.untimed_jobs else "estimated"

    @property
    def technical_use_verdict(self) -> str:
        """An upper bound can fail a norm, but cannot meet it."""
        found = verdict(self.technical_use, self._norm("technical_use"))
        return "no_data" if found == "meets" and self.technical_use_basis == "upper_bound" else found

    def _norm(self, name: str) -> float | None:
        return getattr(self.norm, name, None)


@dataclass(frozen=True)
class NormCheck(Check):
    unit: Installation
    declaration: Declaration | None
    selection: Selection

    @cached_property
    def figures(self) -> Indicator:
        group, item = Group(self.unit.pk, str(self.unit), str(self.unit)), {"item": self.unit.pk}
        selection = self.selection.where({**item, "time_basis": self.time_basis})
        return Indicator(group, self.time_basis, self.service.tally, selection)

    @property
    def label(self) -> str:
        return str(self.unit)

    @property
    def url(self) -> str:
        """The page with each failure as these figures count it."""
        dates = Selection().where({name: self.selection[name] for name in ("from", "to")})
        return f"{reverse('gensets:unit', args=[self.unit.pk])}?{dates.query_string()}".removesuffix("?")

    @property
    def storage_life_verdict(self) -> str:
        return verdict(self._declared("storage_life_years"), self._norm("storage_life_years"))

    @property
    def packed_life_verdict(self) -> str:
        return self._declared_verdict("packed_life_years", "packed_life_norm_years")

    @property
    def overhaul_verdict(self) -> str:
        return self._declared_verdict("overhaul_hours", "overhaul_norm_hours")

    def _declared(self, name: str) -> float | None:
        return getattr(self.declaration, name, None)

    def _declared_verdict(self, value: str, norm: str) -> str:
        return "no_data" if self._declared(value) is None else verdict(self._declared(value), self._declared(norm))


@dataclass(frozen=True)
class PooledCheck(Check):
    """Items under one norm. What is declared is not pooled: one item that fails it fails the group."""

    label: str
    members: Sequence[NormCheck]
    selection: Selection

    @property
    def sets(self) -> int:
        return len(self.members)

    @property
    def storage_life_verdict(self) -> str:
        return self._worst("storage_life_verdict")

    @property
    def packed_life_verdict(self) -> str:
        return self._worst("packed_life_verdict")

    @property
    def overhaul_verdict(self) -> str:
        return self._worst("overhaul_verdict")

    def _worst(self, name: str) -> str:
        found = {getattr(member, name) for member in self.members}
        return next(code for code in ("fails", "no_data", "no_norm", "meets") if code in found)

    @classmethod
    def of(cls, label: str, members: Sequence[NormCheck], selection: Selection) -> "PooledCheck":
        first = members[0]
        service = replace(first.service, tally=replace(first.service.tally))
        for member in members[1:]:
            service.add(member.service)
        return cls(first.norm, service, first.time_basis, label, members, selection)
