"""Two groups side by side: the exact test, the standard's Z, and the same with other things equal."""

from dataclasses import dataclass, replace

from fleet.analysis.adjusting import Judgement, judgements
from fleet.analysis.ranking import cells_of, groups_are
from fleet.indicators.figures import Indicator
from fleet.indicators.groups import Group
from fleet.methods import comparing
from fleet.methods.estimates import Estimate
from fleet.register.models import EquipmentClass
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Dimension, Tally


@dataclass(frozen=True)
class Pair:
    """Over the classes that both have, on one time basis."""

    first: Indicator
    second: Indicator
    exact: comparing.RateComparison
    z: comparing.StandardZ | None
    judgement: Judgement | None  # of the first against the second, by the adjusted model
    classes: list[int]

    @property
    def like_for_like(self) -> comparing.Standing | None:
        return self.judgement.judged.standing if self.judgement else None

    @property
    def inseparable_from(self) -> str | None:
        return self.judgement.judged.inseparable_from if self.judgement else None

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
        if self.inseparable_from:
            return "undecided"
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
    both = judgements(scope.grouped_by(by), by, groups_are(by), only=(first.id, second.id, sorted(shared, key=str))).of
    judgement = _of_the_first(both[first.id], both[second.id]) if len(both) == 2 else None
    return Pair(rows[0], rows[1], comparing.compare_rates(*counts), comparing.standard_z(*counts), judgement, classes)


def _of_the_first(first: Judgement, second: Judgement) -> Judgement:
    """The answer must not depend on their order, and a doubt or a recovery is found on the worse side."""
    judged, standing = second.judged, second.judged.standing
    if first.since or first.judged.inseparable_from or not (second.since or judged.inseparable_from):
        return first
    ratio = standing.against_others
    turned = replace(
        standing,
        against_others=ratio and Estimate(*map(_inverse, (ratio.estimate, ratio.upper, ratio.lower))),
        p_worse=standing.p_better,
        p_better=standing.p_worse,
        verdict={"worse": "better", "better": "worse"}.get(standing.verdict, standing.verdict),
    )
    steps = {name: _inverse(value) for name, value in judged.steps.items()}
    return replace(second, judged=replace(judged, standing=turned, steps=steps))


def _inverse(ratio: float | None) -> float | None:
    return 0.0 if ratio is None else 1 / ratio if ratio else None


def _codes(class_ids: list[int]) -> list[str]:
    return list(EquipmentClass.objects.filter(pk__in=class_ids).values_list("code", flat=True))
