"""Bounds for each make in general, beside the exact ones for the units observed."""

from collections import defaultdict

from fleet.methods.estimates import Estimate
from fleet.methods.typical import typical_rate
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Key, tally


def typical_rates(scope: Scope, by: str | None, confidence: float = 0.9) -> dict[Key, Estimate]:
    """Keyed by time basis and id. Empty unless `by` is the manufacturer or the model."""
    if by not in ("manufacturer", "model"):
        return {}
    ships: defaultdict[Key, list[tuple[float, float]]] = defaultdict(list)
    for key, total in tally(
        scope.grouped_by(by), ["time_basis", "model" if by == "model" else "manufacturer", "ship"]
    ).items():
        ships[key[:2]].append((total.failures, total.hours))
    return {key: typical_rate(*zip(*own, strict=True), confidence=confidence) for key, own in ships.items()}
