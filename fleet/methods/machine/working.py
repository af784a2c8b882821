"""The record of a calculation: every value with its formula, and every way to fail with its risk."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import expm1

MACHINE, ROTOR, RECTIFIER = "machine", "rotor", "rectifier"
HIGH_SURVIVAL_Q = 0.01
"""Under this Q, formulas 2, 73, 85 and 87 stand in for the logarithm."""


@dataclass(frozen=True)
class Step:
    part: str
    quantity: str
    value: float
    formula: str  # its number, or a table's as "T3"
    inferred: frozenset[str]  # the rebuilt formulas that it rests on, its own included


@dataclass(frozen=True)
class Risk:
    part: str
    assembly: str
    mode: str
    calculated_hazard: float
    correction_factor: float
    inferred: frozenset[str]
    effect: str = ""

    @property
    def hazard(self) -> float:
        return self.calculated_hazard * self.correction_factor


@dataclass(frozen=True)
class Remark:
    part: str
    code: str
    values: Mapping[str, float] = field(default_factory=dict)


@dataclass
class Working:
    steps: list[Step] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def chain(self, part: str, inferred: Iterable[str] = ()) -> "Chain":
        return Chain(self, part, frozenset(inferred))


@dataclass
class Chain:
    """Steps of one part that follow from each other, so that the mark of an inferred formula passes down."""

    working: Working
    part: str
    inferred: frozenset[str]

    def put(self, quantity: str, value: float, formula: str, *, inferred: bool = False) -> float:
        if inferred:
            self.inferred |= {formula}
        self.working.steps.append(Step(self.part, quantity, value, formula, self.inferred))
        return value

    def put_hazard(self, quantity: str, hazard: float, formula: str, *, inferred: bool = False) -> float:
        """Written down as a failure probability."""
        self.put(quantity, failure_probability(hazard), formula, inferred=inferred)
        return hazard

    def remark(self, code: str, **values: float) -> None:
        self.working.remarks.append(Remark(self.part, code, values))

    def risk(self, assembly: str, mode: str, hazard: float, correction: float | None, effect: str = "") -> Risk:
        return Risk(self.part, assembly, mode, hazard, correction or 1.0, self.inferred, effect)


def failure_probability(hazard: float) -> float:
    return -expm1(-hazard) + 0.0  # Adding 0 turns −0.0 into 0.0.


def survives_well(hazard: float) -> bool:
    return failure_probability(hazard) < HIGH_SURVIVAL_Q


def mean_rate(hazard: float, hours: float) -> float:
    """Formulas 73, 84 and 85; its inverse is the MTBF of formulas 2, 3, 86 and 87."""
    return (failure_probability(hazard) if survives_well(hazard) else hazard) / hours


def inferred_in(risks: Iterable[Risk]) -> frozenset[str]:
    return frozenset(formula for risk in risks for formula in risk.inferred)
