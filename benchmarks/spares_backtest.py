"""python -m benchmarks.spares_backtest [FILE] [--half N]: how often each stock covers a year's demand.

FILE has a column of parts and one for each month, in order. Without it, the simulated kinds of demand are used.
Every date with at least 24 months behind it is planned from those months alone.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.simulated_demand import KINDS
from fleet.methods.backtest import backtest
from fleet.methods.demand import Demand, Floats

LEAST_MONTHS, PERIOD_MONTHS = 24, 12
PLAIN_HALF_LIVES = (12, np.inf)


def plain_loss(history: Floats, origins: range, guarantee: float, half_life: float) -> float:
    """The pinball loss of a negative binomial with each part's own mean and variance, and doubt about its rate."""
    losses = []
    for origin in origins:
        followed = history[:, origin : origin + PERIOD_MONTHS].sum(axis=1)
        judged = ~np.isnan(followed) & ~np.isnan(history[:, :origin]).all(axis=1)
        past = history[judged, :origin]
        weights = ~np.isnan(past) * 0.5 ** (np.arange(origin)[::-1] / half_life)
        months, used = weights.sum(axis=1), np.nansum(past * weights, axis=1)
        squares = np.nansum((past - (used / months)[:, None]) ** 2 * weights, axis=1)
        mean = PERIOD_MONTHS * (used + 0.5) / months
        variance = mean * np.maximum(squares / np.maximum(used, 1e-9), 1) * (1 + PERIOD_MONTHS / months)
        short = followed[judged] - Demand(mean, variance).stock(guarantee)
        losses.append(np.maximum(guarantee * short, (guarantee - 1) * short))
    return float(np.concatenate(losses).mean())


def report(name: str, history: Floats) -> None:
    origins = range(LEAST_MONTHS, history.shape[1] - PERIOD_MONTHS + 1)
    for test in backtest(history, origins):
        ours, standard = test.recommended, test.standard
        plain = min(plain_loss(history, origins, test.guarantee, half_life) for half_life in PLAIN_HALF_LIVES)
        print(
            f"{name:12} {test.dates} dates, promised {test.guarantee:.2f}: covered {ours.covered:.3f} "
            f"(formula 12: {standard.covered:.3f}), pinball loss {ours.pinball_loss:.3f} "
            f"({standard.pinball_loss:.3f}, {ours.pinball_loss / standard.pinball_loss - 1:+.0%}; "
            f"the better plain negative binomial: {plain:.3f})"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument(
        "--half", type=int, choices=(1, 2), help="every other complete series, from the first or second"
    )
    options = parser.parse_args()
    if options.file:
        history = np.genfromtxt(options.file, delimiter=",", skip_header=1, ndmin=2)[:, 1:]
        if options.half:
            history = history[~np.isnan(history).any(axis=1)][options.half - 1 :: 2]
        report(options.file.stem, history)
        return
    for name, kind in KINDS.items():
        report(name, kind(np.random.default_rng(1), 1000, 51))


if __name__ == "__main__":
    main()
