"""Bounds for each make in general, beside the exact ones for the units observed."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.indicators.figures import Indicator
from fleet.methods.estimates import Estimate
from fleet.methods.typical import typical_rate
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Key, tally
from fleet.web.numbers import interval, significant
from fleet.web.tables import Column, Row, Table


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


def typical_column(rate_of: Callable[[Row], Estimate]) -> Column[Row]:
    def mtbf(row: Row) -> Estimate:
        rate = rate_of(row)
        return Estimate(None, 1 / rate.upper if rate.upper else None, 1 / rate.lower if rate.lower else None)

    def text(row: Row) -> str:
        bounds = mtbf(row)
        if bounds.lower is None:
            return gettext("too few ships")
        if bounds.upper is None:
            return gettext("at least %(value)s") % {"value": significant(bounds.lower)}
        return interval(bounds.lower, bounds.upper)

    return Column(
        _("MTBF of the make in general, h"),
        lambda row: mtbf(row).lower,
        text,
        numeric=True,
        exported_with=[(_("MTBF of the make in general, upper bound"), lambda row: mtbf(row).upper)],
    )


def with_typical(table: Table[Indicator], typical: dict[Key, Estimate]) -> Table[Indicator]:
    """A table of `indicator_table`, with the bounds for the make in general beside those for its units."""
    column: Column[Indicator] = typical_column(lambda row: typical.get((row.time_basis, row.group.id), Estimate(None)))
    columns = list(table.columns)
    after = next(at for at, own in enumerate(columns) if len(own.exported_with) == 2) + 1  # the MTBF's bounds
    return replace(table, columns=[*columns[:after], column, *columns[after:]]) if typical else table
