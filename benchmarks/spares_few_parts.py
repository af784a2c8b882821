"""python -m benchmarks.spares_few_parts: the stock at a guarantee of 0.90 when a catalogue has few parts.

The same simulated parts are split into catalogues of each size, and a year is planned from each length of history.
"""

import numpy as np

from benchmarks.simulated_demand import KINDS
from fleet.methods.backtest import backtest

PARTS, SIZES = 240, (1, 3, 10, 30)
HISTORY_MONTHS = ((6, 12), (24, 60))


def main() -> None:
    for kind in ("steady", "slow", "lumpy", "drifting"):
        history = KINDS[kind](np.random.default_rng(1), PARTS, 72)
        for origins in HISTORY_MONTHS:
            for size in SIZES:
                tests = [backtest(parts, origins, guarantees=[0.9])[0] for parts in np.split(history, PARTS // size)]
                covered = np.mean([test.recommended.covered for test in tests])
                loss = sum(t.recommended.pinball_loss for t in tests) / sum(t.standard.pinball_loss for t in tests)
                print(
                    f"{kind:9} {origins} months, {size:2} parts: covered {covered:.2f}, "
                    f"pinball loss against formula 12 {loss - 1:+.0%}"
                )


if __name__ == "__main__":
    main()
