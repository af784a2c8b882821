"""The machine as its parts in series (formulas 1 to 3, 5, 6, 64 and 89)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import exp, fsum
from typing import Literal

from fleet.methods.declared import InvalidInput
from fleet.methods.machine import electrical
from fleet.methods.machine.bearings import bearing_risks
from fleet.methods.machine.consistency import contradictions
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.rotor import work_out_rotor
from fleet.methods.machine.working import (
    MACHINE,
    RECTIFIER,
    Remark,
    Risk,
    Step,
    Working,
    failure_probability,
    inferred_in,
    mean_rate,
    survives_well,
)

Grouping = Literal["part", "assembly", "mode", "effect"]


@dataclass(frozen=True)
class Share:
    name: str
    failure_probability: float
    rate_per_h: float
    share: float  # of the machine's cumulative hazard, so that the shares add up to 1
    inferred: frozenset[str]


@dataclass(frozen=True)
class Predicted:
    machine: Machine
    risks: tuple[Risk, ...]
    steps: tuple[Step, ...]
    remarks: tuple[Remark, ...]

    @property
    def hazard(self) -> float:
        return fsum(risk.hazard for risk in self.risks)

    @property
    def failure_probability(self) -> float:
        return failure_probability(self.hazard)

    @property
    def survival_probability(self) -> float:
        return exp(-self.hazard)

    @property
    def rate_per_h(self) -> float:
        return mean_rate(self.hazard, self.machine.calculation_time_h)

    @property
    def calculated_rate_per_h(self) -> float:
        """Before any correction factor: what formula 89 sets the service record against."""
        return mean_rate(fsum(risk.calculated_hazard for risk in self.risks), self.machine.calculation_time_h)

    @property
    def mtbf_hours(self) -> float:
        return 1 / self.rate_per_h

    @property
    def meets_probability(self) -> bool | None:
        required = self.machine.required_survival_probability
        return None if required is None else self.failure_probability <= 1 - required

    @property
    def meets_mtbf(self) -> bool | None:
        required = self.machine.required_mtbf_h
        return None if required is None else self.mtbf_hours >= required

    @property
    def meets_requirement(self) -> bool | None:
        """None where nothing is required."""
        verdicts = [verdict for verdict in (self.meets_probability, self.meets_mtbf) if verdict is not None]
        return all(verdicts) if verdicts else None

    @property
    def inferred(self) -> frozenset[str]:
        return self.steps[-1].inferred

    def shares(self, by: Grouping) -> list[Share]:
        """The largest first."""
        grouped: defaultdict[str, list[Risk]] = defaultdict(list)
        for risk in self.risks:
            grouped[getattr(risk, by)].append(risk)
        shares = []
        for name, risks in grouped.items():
            hazard = fsum(risk.hazard for risk in risks)
            rate = mean_rate(hazard, self.machine.calculation_time_h)
            shares.append(Share(name, failure_probability(hazard), rate, hazard / self.hazard, inferred_in(risks)))
        return sorted(shares, key=lambda share: -share.share)


def predict(machine: Machine) -> Predicted:
    """Raises `InvalidInput` for inputs that contradict each other, leave a table or lack a value that is needed."""
    if faults := list(contradictions(machine)):
        raise InvalidInput(*faults)
    working = Working()
    protective = {part.name for part in machine.protection}
    protective |= {part.name for part in machine.other_wound_parts if part.protective}
    risks: list[Risk] = []
    for formula, own in _parts(machine, working):
        chain = working.chain(own[0].part, inferred_in(own))
        own = [replace(r, correction_factor=r.correction_factor * (machine.correction_factor or 1)) for r in own]
        hazard = fsum(risk.hazard for risk in own)
        if own[0].correction_factor != 1:
            chain.put_hazard("Q_calculated", fsum(risk.calculated_hazard for risk in own), formula)
            chain.put("correction_factor", own[0].correction_factor, "89")
            chain.put_hazard("Q", hazard, "89")
        else:
            chain.put_hazard("Q", hazard, formula)
        if chain.part in protective and machine.assigned_life_h:
            lifelong = hazard * machine.assigned_life_h / machine.calculation_time_h
            chain.put_hazard("Q_assigned_life", lifelong, "5", inferred=True)
        risks += own

    for assembly, formula in (("bearings", "6"), ("windings", "64")):
        own = [risk for risk in risks if risk.assembly == assembly]
        working.chain(MACHINE, inferred_in(own)).put_hazard(f"Q_{assembly}", fsum(r.hazard for r in own), formula)
    chain = working.chain(MACHINE, inferred_in(risks))
    hazard = chain.put_hazard("Q", fsum(risk.hazard for risk in risks), "1")
    chain.put("P", exp(-hazard), "1")
    high = survives_well(hazard)
    chain.put("mtbf_h", 1 / mean_rate(hazard, machine.calculation_time_h), "2" if high else "3", inferred=not high)
    if machine.calculation_time_h > machine.life_to_first_overhaul_h:
        chain.remark("beyond_overhaul")
    return Predicted(machine, tuple(risks), tuple(working.steps), tuple(working.remarks))


def _parts(machine: Machine, working: Working) -> Iterator[tuple[str, list[Risk]]]:
    """Each part's risks, with the formula that joins them."""
    hours = machine.calculation_time_h
    rotor = work_out_rotor(machine, working)
    for index in range(len(machine.bearings)):
        yield "7", bearing_risks(machine, index, rotor, working)
    for winding in machine.windings:
        yield "65", electrical.winding_risks(winding, "windings", hours, working.chain(winding.name))
    if rectifier := machine.rectifier:
        risks = electrical.rectifier_risks(rectifier, hours, working.chain(RECTIFIER))
        yield electrical.rectifier_formula(rectifier), risks
    for gear in machine.brush_gear:
        yield "74", electrical.brush_risks(gear, hours, working.chain(gear.name))
    for wound in machine.other_wound_parts:
        assembly = "protection" if wound.protective else "other"
        yield "65", electrical.winding_risks(wound, assembly, hours, working.chain(wound.name))
    for device in machine.protection:
        yield "4", electrical.protection_risks(device, hours, working.chain(device.name))
    for part in machine.other_parts:
        yield "88", electrical.other_risks(part, hours, working.chain(part.name))
