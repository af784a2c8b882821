"""python -m benchmarks.calibration [STUDY...] [--effort 1.0]. Exits with 1 if a figure misses its limit."""

import argparse
import sys
import zlib

import numpy as np

from benchmarks.calibration import advice, comparisons, durations, findings, lives, machines, planned, scans
from benchmarks.calibration.results import Study

STUDIES: dict[str, Study] = {
    "rates": comparisons.rates,
    "shares": durations.shares,
    "restoration": durations.restoration,
    "maintenance": durations.maintenance,
    "weibull": lives.weibull,
    "planned": planned.planned_replacements,
    "lognormal": lives.lognormal,
    "exponential": lives.exponential,
    "kaplan-meier": lives.kaplan_meier,
    "mcf": machines.mean_cumulative,
    "power-law": machines.power_law,
    "ranking": comparisons.ranking,
    "ships": comparisons.ships,
    "regression": comparisons.regression,
    "manufacturers": findings.false_manufacturers,
    "other-findings": findings.other_false_findings,
    "detection": findings.detection,
    "false-advice": advice.false_advice,
    "false-ships": advice.false_ships,
    "true-advice": advice.true_advice,
    "actions": advice.actions,
    "typical-rate": advice.typical_rates,
    "demo": scans.planted_truths,
    "demo-null": scans.alike_manufacturers,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies the number of runs")
    options = parser.parse_args()
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    missed = 0
    for name in options.studies or STUDIES:
        print(f"\n{name}")
        for result in STUDIES[name](np.random.default_rng(zlib.crc32(name.encode())), options.effort):
            print(f"  {result}", flush=True)
            missed += not result.acceptable
    print(f"\n{missed} settings miss their limit." if missed else "\nEvery setting is within its limit.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
