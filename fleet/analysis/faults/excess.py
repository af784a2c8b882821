"""Which recurring fault makes some equipment fail more often than the rest of its classes."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext as _

from fleet.analysis.faults.figures import FAULT, fault_names, fault_sums
from fleet.analysis.shares import counted_facts
from fleet.blocks.kinds import Block, Links, Text
from fleet.indicators.figures import records_url
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.comparing.two_rates import compare_rates
from fleet.rollups.scope import Scope
from fleet.rollups.tally import tally
from fleet.web.numbers import percent, significant, whole

LEAST_DESCRIBED = 0.8  # Otherwise a fault may seem commoner only because one side writes more.
LEAST_SHARE = 0.2
MOST_NAMED = 2
Stratum = tuple[int, str]  # a class and a time basis


class Excess(NamedTuple):
    fault_id: int
    observed: int
    expected: float
    share: float  # of the excess of all failures; above 1 if the other faults are rarer than expected


def _counts(scope: Scope) -> tuple[dict[Stratum, Counter[int | None]], Counter[Stratum]]:
    """The failures of each fault, and the failures whose description has been read."""

    def sums(some: Scope) -> QuerySet[Any, Any]:
        read = Sum("count", filter=Q(reading__text__isnull=False), default=0)
        facts = counted_facts(some).values_list("ship", "equipment_class", "time_basis", FAULT)
        return facts.annotate(failures=Sum("count"), read=read)

    counts: defaultdict[Stratum, Counter[int | None]] = defaultdict(Counter)
    described = Counter[Stratum]()
    for _ship, class_id, basis, fault_id, failures, read in fault_sums(scope, "faults by class", sums):
        counts[class_id, basis][fault_id] += failures
        described[class_id, basis] += read
    return counts, described


def excesses(scope: Scope) -> list[Excess]:
    """The faults shown to be commoner than in the fleet's other equipment of the same classes, hour for hour."""
    own_hours = {key: total.hours for key, total in tally(scope, ["class", "time_basis"]).items() if total.hours > 0}
    fleet = replace(scope.fleet_wide(), class_ids={class_id for class_id, _basis in own_hours})
    fleet_totals = tally(fleet, ["class", "time_basis"])
    (own, own_read), (everyone, all_read) = _counts(scope), _counts(fleet)
    observed, expected, others = Counter[int | None](), defaultdict[int | None, float](float), Counter[int | None]()
    read = others_read = 0
    for stratum, hours in own_hours.items():
        if (other_hours := fleet_totals[stratum].hours - hours) > 1e-6 * hours:
            observed += own[stratum]
            read, others_read = read + own_read[stratum], others_read + all_read[stratum] - own_read[stratum]
            for fault_id, count in (everyone[stratum] - own[stratum]).items():
                others[fault_id] += count
                expected[fault_id] += count * hours / other_hours
    excess = observed.total() - (all_expected := sum(expected.values()))
    described = read >= LEAST_DESCRIBED * observed.total() and others_read >= LEAST_DESCRIBED * others.total()
    if excess <= 0 or not described or not others:
        return []

    def p_higher(pk: int) -> float:
        exposure = expected[pk] / others[pk] if others[pk] else all_expected / others.total()
        return compare_rates(observed[pk], exposure, others[pk], 1).p_higher

    ids = [pk for pk in observed if pk]
    found = [
        Excess(pk, observed[pk], expected[pk], (observed[pk] - expected[pk]) / excess)
        for pk, shown in zip(ids, discoveries([p_higher(pk) for pk in ids]), strict=True)
        if shown
    ]
    return sorted(found, key=lambda row: -row.share)


def excess_blocks(scope: Scope) -> list[Block]:
    """For equipment already shown to be worse. Nothing if no fault stands out, or for a crew."""
    rows = [row for row in excesses(scope) if row.share >= LEAST_SHARE][:MOST_NAMED] if scope.sees_fleet else []
    if not rows:
        return []
    names = fault_names(scope, [row.fault_id for row in rows])
    some = _("“%(name)s” makes up about %(share)s of the excess (failures: %(observed)s; expected: %(expected)s).")
    whole_of_it = _("“%(name)s” makes up all of the excess (failures: %(observed)s; expected: %(expected)s).")
    sentences = [
        (some if row.share < 0.975 else whole_of_it)
        % {
            "name": names[row.fault_id],
            "share": percent(round(20 * row.share) / 20),
            "observed": whole(row.observed),
            "expected": significant(row.expected),
        }
        for row in rows
    ]
    basis = _("This goes by the descriptions, against the fleet's other equipment of the same classes, hour for hour.")
    return [
        Text(" ".join([*sentences, basis])),
        Links([(names[x.fault_id], records_url(scope.selection.where({"fault": x.fault_id}))) for x in rows]),
    ]
