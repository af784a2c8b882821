"""Each genset in service against its norms (GOST R 53176-2008, 5.3.8)."""

from dataclasses import dataclass, replace

from fleet.gensets.models import GensetNorm
from fleet.indicators.figures import Indicator, indicators
from fleet.indicators.groups import Group
from fleet.methods.rates import Mtbf
from fleet.register.models import Installation, TimeBasis
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Tally


@dataclass(frozen=True)
class NormCheck:
    unit: Installation
    norm: GensetNorm | None
    figures: Indicator

    @property
    def mtbf(self) -> Mtbf | None:
        """The norms are in running hours; calendar hours would flatter a standby set."""
        return self.figures.mtbf if self.figures.time_basis == TimeBasis.RUNNING else None

    @property
    def mtbf_verdict(self) -> str:
        """The standard's rule: the point estimate against the norm, equality passing."""
        if self.norm is None:
            return "no_norm"
        if self.mtbf is None:
            return "no_data"
        if self.mtbf.estimate is None:
            return "no_failures"
        return "meets" if round(self.mtbf.estimate, 6) >= self.norm.mtbf_hours else "fails"

    @property
    def mtbf_evidence(self) -> str:
        """Whether the 90 % bounds settle the matter."""
        if self.norm and self.mtbf:
            if self.mtbf.lower >= self.norm.mtbf_hours:
                return "shown_above"
            if self.mtbf.upper is not None and self.mtbf.upper < self.norm.mtbf_hours:
                return "shown_below"
        return "undecided"

    @property
    def restoration_verdict(self) -> str:
        if self.norm is None:
            return "no_norm"
        if (mean := self.figures.mean_restoration_hours) is None:
            return "no_data"
        return "meets" if round(mean, 6) <= self.norm.restoration_hours else "fails"

    @property
    def share_of_norm(self) -> float | None:
        return self.mtbf.estimate / self.norm.mtbf_hours if self.norm and self.mtbf and self.mtbf.estimate else None


def norm_for(engine_type: str, power_kw: float | None) -> GensetNorm | None:
    """The norm of a set of this engine type and rated power; None where no table covers it."""
    return next((norm for norm in GensetNorm.objects.order_by("-pk") if norm.covers(engine_type, power_kw)), None)


def check_norms(scope: Scope) -> list[NormCheck]:
    """Furthest under its norm first. Of two norms that cover a set, the later one applies."""
    units = list(scope.installations().exclude(engine_type="").select_related("position__ship", "model__manufacturer"))
    norms = list(GensetNorm.objects.order_by("-pk"))
    gensets = replace(scope, installation_ids={unit.pk for unit in units})
    figures = {row.group.id: row for row in indicators(gensets, "item")}
    checks = []
    for unit in units:
        unreported = Indicator(
            Group(unit.pk, str(unit), str(unit)),
            unit.position.time_basis,
            Tally(),
            scope.selection.where({"item": unit.pk}),
        )
        norm = next((norm for norm in norms if norm.covers(unit.engine_type, unit.power_kw)), None)
        checks.append(NormCheck(unit, norm, figures.get(unit.pk, unreported)))
    return sorted(checks, key=lambda check: (check.share_of_norm or float("inf"), check.figures.group.name))
