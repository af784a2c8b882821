"""Which inputs matter most: each is moved down and up on its own, and the whole method is run again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log10
from typing import Any

from fleet.methods.declared import InvalidInput, Path, Spec, specs
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import predict

RELATIVE_STEP = 0.1
TEMPERATURE_STEP_DEGC = 10.0  # A tenth of a Celsius temperature would depend on where its zero lies.
NEGLIGIBLE = 1e-4
NOT_OF_THE_DESIGN = frozenset(
    {
        "calculation_time_h",
        "required_survival_probability",
        "required_mtbf_h",
        "gravity_m_per_s2",
        "steel_expansion_per_degC",
        "correction_factor",
    }
)


@dataclass(frozen=True)
class Influence:
    """A change is the MTBF's, as a share of its present value; None where the method refuses the moved input."""

    path: Path
    value: float
    lowered: float
    raised: float
    change_when_lowered: float | None
    change_when_raised: float | None

    @property
    def size(self) -> float:
        return max(abs(self.change_when_lowered or 0), abs(self.change_when_raised or 0))


def influences(machine: Machine) -> list[Influence]:
    """The strongest first, without those that move the MTBF by less than 0.01 %."""
    present = predict(machine).mtbf_hours

    def change(path: Path, spec: Spec, value: float) -> float | None:
        if not spec.least <= value <= spec.most:
            return None
        try:
            return predict(_with(machine, path, value)).mtbf_hours / present - 1
        except InvalidInput:
            return None

    found = []
    for path, spec, value in _numbers(machine, ()):
        name = str(path[-1])
        is_temperature = name.endswith("_degC") and "_per_" not in name
        step = TEMPERATURE_STEP_DEGC if is_temperature else RELATIVE_STEP * abs(value)
        if name == "grease_constant_K":  # A logarithm: this changes the grease life by a tenth.
            step = log10(1 + RELATIVE_STEP)
        elif spec.kind == "count":
            step = max(round(step), 1)
        down, up = value - step, value + step
        found.append(Influence(path, value, down, up, change(path, spec, down), change(path, spec, up)))
    return sorted((entry for entry in found if entry.size >= NEGLIGIBLE), key=lambda entry: -entry.size)


def _numbers(record: object, path: Path) -> Iterator[tuple[Path, Spec, float]]:
    kind: type = type(record)
    for name, spec in specs(kind).items():
        value = getattr(record, name)
        if value is None or name in NOT_OF_THE_DESIGN:
            continue
        if spec.kind in ("number", "count"):
            yield (*path, name), spec, value
        elif spec.kind == "record":
            yield from _numbers(value, (*path, name))
        elif spec.kind == "records":
            for n, entry in enumerate(value):
                yield from _numbers(entry, (*path, name, n))
        elif spec.kind == "numbers":
            yield from (((*path, name, n), spec, entry) for n, entry in enumerate(value))


def _with(held: Any, path: Path, value: float) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*held[:step], _with(held[step], rest, value), *held[step + 1 :])
    return replace(held, **{step: _with(getattr(held, step), rest, value)})
