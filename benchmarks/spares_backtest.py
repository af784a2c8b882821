"""python -m benchmarks.spares_backtest [FILE]: how often the recommended stock and formula 12 cover a year's demand.

FILE has a column of parts and one for each month, in order. Without it, the simulated kinds of demand are used.
Every date with at least 24 months behind it is planned from those months alone.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.simulated_demand import KINDS
from fleet.methods.backtest import backtest
from fleet.methods.demand import Floats

LEAST_MONTHS, PERIOD_MONTHS = 24, 12


def report(name: str, history: Floats) -> None:
    for test in backtest(history, range(LEAST_MONTHS, history.shape[1] - PERIOD_MONTHS + 1)):
        ours, standard = test.recommended, test.standard
        print(
            f"{name:12} {test.dates} dates, promised {test.guarantee:.2f}: covered {ours.covered:.3f} "
            f"(formula 12: {standard.covered:.3f}), pinball loss {ours.pinball_loss:.3f} "
            f"({standard.pinball_loss:.3f}, {ours.pinball_loss / standard.pinball_loss - 1:+.0%})"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path)
    if path := parser.parse_args().file:
        report(path.stem, np.genfromtxt(path, delimiter=",", skip_header=1, ndmin=2)[:, 1:])
        return
    for name, kind in KINDS.items():
        report(name, kind(np.random.default_rng(1), 1000, 51))


if __name__ == "__main__":
    main()
