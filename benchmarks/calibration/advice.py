"""The adjusted model on fleets with the troubles of real ones: false and true advice, bounds and watched actions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.calibration.real_fleets import RealFleet
from benchmarks.calibration.results import MOST_FLEETS_WITH_FALSE_FINDINGS, Coverage, Result
from fleet.methods.comparing.adjusted import Adjusted
from fleet.methods.comparing.changes import Changes, items_worse_today, repeat_repairs, under_reporting, worse_today
from fleet.methods.comparing.follow_up import outcome
from fleet.methods.estimates import sums
from fleet.methods.findings import SHIP_MARGIN
from fleet.methods.typical import typical_rate

EVERYTHING = RealFleet(doubling_years=8, older_by=6, duty=2, least_reported=0.4, first_reported=0.5, repeats=0.3)
MISLEADING = [
    RealFleet(),
    RealFleet(doubling_years=5, older_by=6),
    RealFleet(doubling_years=8, older_by=15),
    RealFleet(duty=4),
    RealFleet(standby=0.03),
    RealFleet(least_reported=0.15),
    RealFleet(first_reported=0.2),
    RealFleet(repeats=0.6),
    RealFleet(spread=0.5),
    EVERYTHING,
    replace(EVERYTHING, ships=8, classes=6, quarters=12),
    RealFleet(classes=2, doubling_years=6, older_by=8),
]


def false_advice(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """All makers are equal. A share is of the fleets with any such finding."""
    runs = round(100 * effort)
    for fleet in MISLEADING:
        found, coverage = [], Coverage()
        for _ in range(runs):
            model = Adjusted(panel := fleet.panel(random))
            makes, changes, everyone = model.compare(panel.model), Changes(model), np.ones(panel.units, dtype=bool)
            signals = {
                "make": worse_today(makes),
                "change": [*changes.of_ships(), *changes.of_makes(panel.model), *changes.of_items()],
                "item": items_worse_today(model) if fleet.spread < 0.3 else [],
                "repairs": [] if fleet.repeats else repeat_repairs(model, panel.model, everyone),
                "reporting": [] if fleet.least_reported < 1 else under_reporting(model),
            }
            found.append([bool(own) for own in signals.values()])
            for target in fleet.targets & makes.groups.keys():
                coverage.add("the target's ratio", makes.groups[target].standing.against_others, 1.0)
        shares = dict(zip(signals, np.mean(found, axis=0).tolist(), strict=True))
        yield Result(str(fleet), runs, shares, most=MOST_FLEETS_WITH_FALSE_FINDINGS)
        yield coverage.result("  covered")


def false_ships(random: np.random.Generator, effort: float) -> Iterator[Result]:
    runs = round(100 * effort)
    for fleet in (RealFleet(spread=0.05, least_reported=0.15), replace(EVERYTHING, spread=0.05)):
        models = (Adjusted(fleet.panel(random)) for _ in range(runs))
        found = [bool(worse_today(model.compare(model.panel.ship, "ships"), SHIP_MARGIN)) for model in models]
        yield Result(str(fleet), runs, {"ship": float(np.mean(found))}, most=MOST_FLEETS_WITH_FALSE_FINDINGS)


def true_advice(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """A share is of the targets."""
    runs = round(40 * effort)
    for fleet in (
        RealFleet(worse=1.5),
        RealFleet(worse=2),
        RealFleet(worse=3),
        replace(EVERYTHING, worse=2),
        RealFleet(worse=3, ships=8, classes=6, quarters=12),
        RealFleet(then=3, last_quarters=2),
        RealFleet(worse=3, then=1 / 3, last_quarters=8),
    ):
        shares = []
        for _ in range(runs):
            model = Adjusted(panel := fleet.panel(random))
            named = worse_today(model.compare(panel.model)), [own.group for own in Changes(model).of_makes(panel.model)]
            shares.append([len(fleet.targets & set(own)) / len(fleet.targets) for own in named])
        yield Result(str(fleet), runs, dict(zip(("worse", "changed"), np.mean(shares, axis=0).tolist(), strict=True)))


def actions(random: np.random.Generator, effort: float) -> Iterator[Result]:
    """An action follows each finding after four years. It is judged every quarter, and one success is enough."""
    runs = round(60 * effort)
    for worse, then, quarters, yearly in (
        (1.5, 1, 8, (0.3, 3.0)),
        (2, 1, 8, (0.1, 0.5)),
        (2, 1, 8, (2.0, 4.0)),
        (2, 0.5, 4, (2.0, 4.0)),
        (2, 0.5, 4, (0.5, 1.0)),
    ):
        fleet = RealFleet(
            quarters=16 + quarters, yearly_failures=yearly, worse=worse, then=then, last_quarters=quarters
        )
        verdicts = [own for _ in range(runs) for own in watched(fleet, random)]
        shares = {name: float(np.mean([name in own for own in verdicts])) for name in ("worked", "did_not_work")}
        wrong = "worked" if then == 1 else "did_not_work"
        yield Result(str(fleet), len(verdicts), {wrong: shares.pop(wrong)}, most=0.1)
        yield Result("  rightly", len(verdicts), shares)


def watched(fleet: RealFleet, random: np.random.Generator) -> Iterator[set[str]]:
    """For each make that the earlier records blame, the verdicts that the later ones give."""
    panel, done = fleet.panel(random), fleet.quarters - fleet.last_quarters
    early = panel.failures.quarter < done
    acts = type(panel.failures)(*(column[early] for column in vars(panel.failures).values()))
    before = replace(
        panel, hours=panel.worked.patterns[:, :done], days=panel.days * done / fleet.quarters, failures=acts
    )
    model = Adjusted(panel)
    for make in worse_today(Adjusted(before).compare(panel.model)):
        if fleet.then == 1 or make in fleet.targets:
            ends = range(done + 1, fleet.quarters + 1)
            yield {outcome(model, panel.model == make, slice(done), slice(done, end)).verdict for end in ends}


def typical_rates(random: np.random.Generator, effort: float) -> Iterator[Result]:
    for ships in (3, 8, 25):
        for spread, repeats, mean in ((0.01, 0, 3), (0.5, 0, 3), (0.5, 0, 40), (0.25, 0.4, 10)):
            coverage = Coverage()
            for _ in range(round(1000 * effort)):
                hours = random.uniform(0.5, 1.5, ships)
                fresh = random.poisson(mean * hours * random.gamma(spread**-2, spread**2, ships))
                counts = sums(np.repeat(np.arange(ships), fresh), random.geometric(1 - repeats, fresh.sum()), ships)
                coverage.add("typical rate", typical_rate(counts, hours), mean / (1 - repeats))
            yield coverage.result(f"{ships} ships, spread {spread}, repeats {repeats}, {mean} failures each")
