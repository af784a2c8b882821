"""Two groups side by side: the exact test, the standard's Z, and the same with other things equal."""

from collections.abc import Collection
from dataclasses import dataclass

from fleet.analysis.ranking import STRATUM, cells_of
from fleet.indicators.figures import Indicator
from fleet.indicators.groups import Group
from fleet.methods import comparing
from fleet.methods.estimates import Estimate
from fleet.register.models import EquipmentClass
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.rollups.tally import Dimension, Key, Tally, tally

PARTICULAR = ("ship", "item")  # Such a group is its own subject; any other is a sample of ships.


@dataclass(frozen=True)
class Pair:
    """Over the classes that both have, on one time basis."""

    first: Indicator
    second: Indicator
    exact: comparing.RateComparison
    z: comparing.StandardZ | None
    like_for_like: comparing.Standing | None  # None where the exact test already is that
    classes: list[int]

    @property
    def ratio(self) -> Estimate:
        return (self.like_for_like and self.like_for_like.against_others) or self.exact.ratio

    @property
    def p_values(self) -> tuple[float, float]:
        """One-sided: that the first is the higher, and that it is the lower."""
        if self.like_for_like and self.like_for_like.against_others:
            return self.like_for_like.p_worse or 0.0, self.like_for_like.p_better or 0.0
        return self.exact.p_higher, self.exact.p_lower

    @property
    def verdict(self) -> str:
        higher, lower = self.p_values
        return "higher" if higher < 0.05 else "lower" if lower < 0.05 else "undecided"


def pair(scope: Scope, by: Dimension, first: Group, second: Group) -> Pair | None:
    """None if they have no class in common. Running hours are used if they share any."""
    totals = {key: total for key, total in cells_of(scope, by).items() if total.hours > 0}
    own, other = ({stratum for group_id, _ship, stratum in totals if group_id == group.id} for group in (first, second))
    if not (shared := own & other):
        return None
    basis = max(time_basis for _class, time_basis, _dataset in shared)
    shared = {stratum for stratum in shared if stratum[1] == basis}
    totals = {key: total for key, total in totals.items() if key[0] in (first.id, second.id) and key[2] in shared}
    classes = sorted({class_id for class_id, _basis, _dataset in shared})
    narrowed = {"time_basis": basis} | ({} if shared == own | other else {"class": _codes(classes)})
    rows = [Indicator(g, basis, Tally(), scope.selection.where({**g.filters, **narrowed})) for g in (first, second)]
    for (group_id, _ship, _stratum), total in totals.items():
        rows[group_id == second.id].tally.add(total)
    counts = rows[0].tally.failures, rows[0].tally.hours, rows[1].tally.failures, rows[1].tally.hours
    standing = None
    if by not in PARTICULAR or len(shared) > 1:
        cells = [(*key, total.failures, total.hours) for key, total in totals.items()]
        ranking = comparing.rank(cells, groups_are="ships" if by in PARTICULAR else "makes")
        standing = next(standing for standing in ranking.standings if standing.group == first.id)
    return Pair(rows[0], rows[1], comparing.compare_rates(*counts), comparing.standard_z(*counts), standing, classes)


def _codes(class_ids: list[int]) -> list[str]:
    return list(EquipmentClass.objects.filter(pk__in=class_ids).values_list("code", flat=True))


def within(scope: Scope, strata: Collection[Key]) -> Selection:
    """The scope's selection, narrowed to the classes and time bases of these strata."""
    classes, bases = ({stratum[place] for stratum in strata} for place in (0, 1))
    return scope.selection.where({"class": _codes(sorted(classes)), "time_basis": sorted(bases)})


def adjusted(
    scope: Scope, by: Dimension, reference: Group, strata: Collection[Key]
) -> tuple[Dimension, list[comparing.Effect]]:
    """Poisson regression of each group's rate over the reference's, within these strata.

    It holds equal the class, and also the ship type for a make, or the manufacturer for a kind of ship, which is the
    dimension returned.
    """
    other: Dimension = "ship_type" if by in ("manufacturer", "model") else "manufacturer"
    dimensions: list[Dimension] = [by, "ship", other, *STRATUM]
    totals = {key: total for key, total in tally(scope, dimensions).items() if total.hours > 0}
    keys = [key for key in totals if key[3:] in strata]
    regression = comparing.poisson_regression(
        [totals[key].failures for key in keys],
        [totals[key].hours for key in keys],
        {"group": [key[0] for key in keys], "other": [key[2] for key in keys], "class": [key[3:] for key in keys]},
        references={"group": reference.id},
        ships=[key[1] for key in keys],
    )
    return other, [*regression.of("group"), *regression.of("other")]
