"""Hierarchical reliability block diagrams: series, parallel and k out of n, of elements at constant rates.

Elements fail independently, and all run all the time. With repair, a series stands still while one member is
down, which gives the usual MTBF = 1/Σλ and restoration time Σλτ/Σλ. Members of a redundant group are repaired
side by side while the rest run on. A stand-by element may also fail to start when the mission begins.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, gammaincinv

from fleet.methods import rates
from fleet.methods.standby import Demands, on_demand

Values = NDArray[np.float64]
DRAWS = 4000
DRAWS_OF_INTEGRAL = 400
LOG_STEP = 0.1


@dataclass(frozen=True)
class Record:
    """The service record behind a rate. Elements with the same `source` err together."""

    source: Hashable
    failures: int
    hours: float
    restorations: int = 0  # behind the element's restoration time; 0 where that was typed


@dataclass(frozen=True)
class Starts:
    """The tests behind a chance of failing to start. Elements with the same `source` err together."""

    source: Hashable
    record: Demands

    @property
    def chance(self) -> float:
        """With no failures there is no estimate, and the upper bound stands in."""
        found = on_demand(self.record)
        return found.estimate or found.upper


@dataclass(frozen=True, eq=False)
class Element:
    rate_per_h: float
    restoration_hours: float | None = None
    record: Record | None = None
    starts: Starts | None = None

    @classmethod
    def observed(cls, record: Record, restoration_hours: float | None) -> "Element":
        """With no failures there is no estimate of the rate, and its upper bound stands in."""
        rate = rates.rate(record.failures, record.hours)
        return cls(rate.estimate or rate.upper, restoration_hours, record)


@dataclass(frozen=True, eq=False)
class Group:
    """Works while `needed` of its members do. A member listed twice is two independent copies."""

    needed: int
    members: Sequence["Element | Group"]

    def __post_init__(self) -> None:
        if not 1 <= self.needed <= len(self.members):
            raise ValueError("A group needs from one to all of its members.")

    @property
    def spare(self) -> int:
        return len(self.members) - self.needed


Block = Element | Group
Lookup = Callable[[Element], Any]


@dataclass(frozen=True)
class Figure:
    """Bounds exist where a rate comes from service. The estimate is None if one of those has no failures."""

    estimate: float | None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class SystemFigures:
    """A figure is None where a restoration time that it needs is unknown."""

    failure_probability: Figure  # in the mission, with nothing repaired
    failure_probability_with_repair: Figure | None
    mean_time_to_failure: Figure  # from new, with nothing repaired
    mtbf: Figure | None
    restoration_hours: Figure | None
    unavailability: Figure | None


def elements(block: Block) -> Iterator[Element]:
    """Each once, however many copies there are."""
    if isinstance(block, Element):
        yield block
    else:
        for member in dict.fromkeys(block.members):
            yield from elements(member)


def _stated_rate(element: Element) -> float:
    return element.rate_per_h


def _stated_restoration(element: Element) -> float:
    return element.restoration_hours or np.nan


def _stated_start(element: Element) -> float:
    return element.starts.chance if element.starts else 0.0


def _combined(spare: int, members: Sequence[tuple[Any, Any, Any]]) -> tuple[Any, Any, Any]:
    """From each member's chance of being up, of being down, and its failures per hour, the same of their group.

    Up and down are both sums of positive terms, so neither loses digits by subtraction from 1.
    """
    exactly: list[Any] = [1.0] + [0.0] * spare  # that so many members are down
    flow: list[Any] = [0.0] * (spare + 1)  # failures per hour that find so many others down
    failed: Any = 0.0
    for up, down, frequency in members:
        failed = failed + exactly[spare] * down
        for lost in range(spare, -1, -1):
            if frequency is not None:
                flow[lost] = flow[lost] * up + frequency * exactly[lost] + (flow[lost - 1] * down if lost else 0)
            exactly[lost] = exactly[lost] * up + (exactly[lost - 1] * down if lost else 0)
    return sum(exactly), failed, flow[spare]


def _unrepaired(block: Block, hours: Any, rate: Lookup, start: Lookup) -> tuple[Any, Any, None]:
    if isinstance(block, Element):
        hazard, dead = rate(block) * hours, start(block)
        return (1 - dead) * np.exp(-hazard), dead - (1 - dead) * np.expm1(-hazard), None
    each = {member: _unrepaired(member, hours, rate, start) for member in dict.fromkeys(block.members)}
    up, down, _flow = _combined(block.spare, [each[member] for member in block.members])
    return up, np.minimum(down, 1.0), None


def _repaired(block: Block, rate: Lookup, restoration: Lookup) -> tuple[Any, Any]:
    """In the long run: failures per hour up, and hours down per hour up. NaN is unknown."""
    if isinstance(block, Element):
        return np.asarray(rate(block)), np.asarray(rate(block) * restoration(block))
    each = {member: _repaired(member, rate, restoration) for member in dict.fromkeys(block.members)}
    members = [each[member] for member in block.members]
    if not block.spare:
        return sum(flow for flow, _down in members), sum(down for _flow, down in members)
    up, down, frequency = _combined(block.spare, [(1 / (1 + d), d / (1 + d), f / (1 + d)) for f, d in members])
    return frequency / up, down / up


def _total_rate(block: Block, rate: Lookup) -> Any:
    if isinstance(block, Element):
        return rate(block)
    return sum(block.members.count(member) * _total_rate(member, rate) for member in dict.fromkeys(block.members))


def _mean_life(block: Block, rate: Lookup, start: Lookup) -> Any:
    """The integral of P(t). Over log t the integrand is smooth and dies away, so equal steps converge fast."""
    first = 1e-5 / np.max(_total_rate(block, rate))
    last = 50 / min(np.min(rate(element)) for element in elements(block))
    hours = np.exp(np.arange(np.log(first), np.log(last), LOG_STEP))[:, None]
    before_first = first / np.expm1(LOG_STEP) * _unrepaired(block, 0.0, rate, start)[0]  # the steps below the grid
    return LOG_STEP * ((_unrepaired(block, hours, rate, start)[0] * hours).sum(axis=0) + before_first)


def failure_probability(block: Block, hours: float, *, without: Element | None = None) -> float:
    """With nothing repaired; and as if the element `without` never failed."""

    def unless_left_out(stated: Lookup) -> Lookup:
        return lambda element: 0.0 if element is without else stated(element)

    return float(_unrepaired(block, hours, unless_left_out(_stated_rate), unless_left_out(_stated_start))[1])


def mtbf_hours(block: Block) -> float | None:
    with np.errstate(all="ignore"):
        return _finite(1 / _repaired(block, _stated_rate, _stated_restoration)[0])


def _finite(value: Any) -> float | None:
    number = float(np.ravel(value)[0])
    return number if isfinite(number) else None


def _measures(block: Block, hours: float, rate: Lookup, restoration: Lookup, start: Lookup) -> dict[str, Any]:
    unrepaired = _unrepaired(block, hours, rate, start)[1]
    flow, down = _repaired(block, rate, restoration)
    # The long run knows nothing of a failure to start, so it cannot tell of a mission that begins with one.
    running = np.nan if any(element.starts for element in elements(block)) else -np.expm1(-flow * hours)
    return {
        "failure_probability": unrepaired,
        # Exact for a series; for redundancy, close while repairs are short beside the mission and the lives.
        "failure_probability_with_repair": np.minimum(running, unrepaired),
        "mtbf": 1 / flow,
        "restoration_hours": down / flow,
        "unavailability": down / (1 + down),
    }


def _draws(block: Block, number: int, extra_failures: int) -> tuple[Lookup, Lookup]:
    """A seeded Latin hypercube of the rates and restoration times that the records allow.

    Gamma(r) gives Garwood's lower bound of a rate and Gamma(r + 1) the upper, so one element alone gets its exact
    bounds. Restoration times are taken to be exponential.
    """
    generator = np.random.default_rng(53176)
    levels: dict[Hashable, tuple[Values, Values]] = {}
    rate, restoration = {}, {}
    for element in elements(block):
        if not (record := element.record):
            continue
        if record.source not in levels:
            first, second = ((generator.permutation(number) + 0.5) / number for _ in range(2))
            levels[record.source] = first, second
        first, second = levels[record.source]
        shape = record.failures + extra_failures
        rate[element] = (gammaincinv(shape, first) if shape else np.full(number, 1e-6)) / record.hours
        if record.restorations and element.restoration_hours:
            total = element.restoration_hours * record.restorations
            restoration[element] = total / gammaincinv(record.restorations, second)
    return (lambda e: rate.get(e, e.rate_per_h)), (lambda e: restoration.get(e, _stated_restoration(e)))


def _start_draws(block: Block, number: int, extra_failures: int) -> Lookup:
    """As `_draws`. Beta(r, n − r + 1) gives Clopper and Pearson's lower bound, and Beta(r + 1, n − r) the upper."""
    generator, chances = np.random.default_rng(103), {}
    for starts in dict.fromkeys(element.starts for element in elements(block) if element.starts):
        failed, levels = starts.record.failures + extra_failures, (generator.permutation(number) + 0.5) / number
        passed = starts.record.demands + 1 - failed
        chances[starts] = (
            betaincinv(failed, passed, levels) if failed and passed else np.full(number, float(not passed))
        )
    return lambda element: chances[element.starts] if element.starts else 0.0


def evaluate(block: Block, hours: float, *, confidence: float = 0.9) -> SystemFigures:
    """The figures for a mission of `hours`, with two-sided bounds where rates come from service."""
    records: list[Record | Demands] = [element.record for element in elements(block) if element.record]
    tested = [element.starts.record for element in elements(block) if element.starts]

    def sample(extra: int) -> dict[str, Any]:
        few = _draws(block, DRAWS_OF_INTEGRAL, extra)[0], _start_draws(block, DRAWS_OF_INTEGRAL, extra)
        drawn = _measures(block, hours, *_draws(block, DRAWS, extra), _start_draws(block, DRAWS, extra))
        return drawn | {"mean_time_to_failure": _mean_life(block, *few)}

    def figure(name: str, value: Any) -> Figure | None:
        behind = records + tested if name in ("failure_probability", "mean_time_to_failure") else records
        drawn = [each[name] for each in samples if behind]
        return _figure(name, _finite(value), drawn, confidence, any(not record.failures for record in behind))

    with np.errstate(all="ignore"):
        stated = _measures(block, hours, _stated_rate, _stated_restoration, _stated_start)
        stated["mean_time_to_failure"] = _mean_life(block, _stated_rate, _stated_start)
        samples = [sample(extra) for extra in (0, 1) if records or tested]
        figures: dict[str, Any] = {name: figure(name, value) for name, value in stated.items()}
    return SystemFigures(**figures)


def _figure(
    name: str, stated: float | None, samples: list[Any], confidence: float, bounded_only: bool
) -> Figure | None:
    if stated is None or not samples:
        return None if stated is None else Figure(stated)
    tail = (1 - confidence) / 2
    ends = np.array([np.quantile(sample, [tail, 1 - tail], method="hazen") for sample in samples])
    lower, upper = _finite(ends.min()), _finite(ends.max())
    if not bounded_only:
        return Figure(stated, lower, upper)
    if name == "restoration_hours":
        return Figure(None, lower, upper)
    return Figure(None, lower, None) if name in ("mtbf", "mean_time_to_failure") else Figure(None, None, upper)


def verdict(figure: Figure | None, norm: float, *, at_least: bool) -> str:
    """GOST R 53176-2008, 5.1.3: the calculated value against the norm, equality passing."""
    if figure is None:
        return "unknown"

    def conforms(value: float) -> bool:
        return abs(value - norm) <= 1e-13 * norm or (value > norm) == at_least

    if figure.estimate is not None:
        return "meets" if conforms(figure.estimate) else "fails"
    worst = figure.lower if at_least else figure.upper
    return "meets" if worst is not None and conforms(worst) else "unknown"


def complement(figure: Figure) -> Figure:
    return falling(figure, lambda value: 1 - value)


def technical_use(unavailability: Figure, maintenance_share: float) -> Figure:
    """Running time over running, restoration and maintenance time; maintenance is given per running hour."""
    return falling(unavailability, lambda down: (1 - down) / (1 + maintenance_share * (1 - down)))


def falling(figure: Figure, function: Callable[[float], float]) -> Figure:
    """A falling function of a figure, which swaps its bounds."""
    return Figure(*(None if v is None else function(v) for v in (figure.estimate, figure.upper, figure.lower)))
