"""False and true findings, by the rules that the fleet scan uses."""

from collections.abc import Iterator

import numpy as np

from benchmarks.calibration.fleets import FLEETS, Fleet
from benchmarks.calibration.lives import sample
from benchmarks.calibration.machines import factors, histories
from benchmarks.calibration.results import MOST_FLEETS_WITH_FALSE_FINDINGS, Result
from fleet.methods import comparing, findings, life, recurrence


def false_manufacturers(random: np.random.Generator, effort: float) -> Iterator[Result]:
    runs = round(1000 * effort)
    for fleet in FLEETS:
        fleets = [fleet.cells(random) for _ in range(runs)]
        found = np.mean([bool(comparing.bad_actors(comparing.rank(cells))) for cells in fleets])
        yield Result(str(fleet), runs, {"fleets with a finding": float(found)}, most=MOST_FLEETS_WITH_FALSE_FINDINGS)
        few = fleets[: max(runs // 5, 1)]
        naive = np.mean([bool(comparing.bad_actors(comparing.rank(cells, groups_are="ships"))) for cells in few])
        yield Result("  for comparison, taking ships to be alike", len(few), {"fleets with a finding": float(naive)})


def other_false_findings(random: np.random.Generator, effort: float) -> Iterator[Result]:
    runs = round(400 * effort)

    def result(setting: str, found: list[bool]) -> Result:
        shares = {"fleets with a finding": float(np.mean(found))}
        return Result(setting, runs, shares, most=MOST_FLEETS_WITH_FALSE_FINDINGS)

    def steady(bursts: bool) -> bool:
        machines = histories(random, 12 * factors(random, 0.5, 100), 1.0, late=True)
        if bursts:
            machines = [_with_repeats(random, machine) for machine in machines]
        return bool(findings.worsening_items(recurrence.trends(machines)).found.any())

    yield result("trend: 100 steady machines", [steady(False) for _ in range(runs)])
    yield result("trend: the same, a third of repairs fail again at once", [steady(True) for _ in range(runs)])

    def wears(design: str) -> bool:
        samples = [sample(random, design, n, lambda share: -np.log1p(-share)) for n in (3, 5, 10, 30) * 10]
        return bool(findings.wearing_parts(life.fit_weibulls(samples)).found.any())

    for design in ("all fail", "staggered", "late entry"):
        yield result(f"wear-out: 40 parts that fail at random, {design}", [wears(design) for _ in range(runs)])

    def bad_item(fleet: Fleet) -> bool:
        makers, ships, classes, failures, hours = np.array(fleet.cells(random), dtype=float).T
        peers = np.unique(makers * fleet.classes + classes, return_inverse=True)[1]
        return bool(findings.bad_items(failures, hours, peers, ships.astype(np.intp)).found.any())

    for fleet in (Fleet(25, 10, 4, 0.12, 0.0), Fleet(25, 10, 4, 0.4, 0.0), Fleet(25, 10, 30, 0.4, 0.0)):
        yield result(f"items: {fleet}", [bad_item(fleet) for _ in range(runs)])

    def bad_ship(fleet: Fleet) -> bool:
        cells = [cell._replace(group=cell.ship) for cell in fleet.cells(random)]
        return bool(findings.bad_ships(comparing.rank(cells, groups_are="ships")))

    alike = Fleet(25, 10, 4, 0.0, 0.0)
    yield result(f"ships: {alike}", [bad_ship(alike) for _ in range(runs)])

    def under_norm() -> bool:
        allowed = random.uniform(2, 40, 75)
        return bool(findings.under_norm(np.asarray(random.poisson(allowed), dtype=float), allowed).found.any())

    yield result("norms: 75 gensets exactly at their norm", [under_norm() for _ in range(runs)])


def _with_repeats(random: np.random.Generator, machine: recurrence.History) -> recurrence.History:
    repeats = [min(age + random.exponential(0.002), machine.end) for age in machine.failures if random.random() < 1 / 3]
    return recurrence.History.with_gaps([*machine.failures, *repeats], machine.windows)


def detection(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """A manufacturer with a quarter of one class fails twice as often. Evidence is its failures at the usual rate."""
    runs = round(400 * effort)
    for ships, evidence in ((24, 5), (24, 10), (24, 20), (24, 40), (24, 80), (96, 80)):
        shares = {}
        for whole_ship, local in ((0.12, 0.0), (0.3, 0.3)):
            fleet = Fleet(ships, 10, evidence / (ships / 4), whole_ship, local)
            found = (comparing.bad_actors(comparing.rank(fleet.cells(random, 2.0))) for _ in range(runs))
            shares[f"spread {whole_ship} and {local}:"] = float(
                np.mean([any(standing.group == 0 for standing in actors) for actors in found])
            )
        yield Result(f"{evidence} failures expected, on {ships // 4} of {ships} ships", runs, shares)
