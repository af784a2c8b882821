"""The failure flow of every listed part at once."""

from collections import defaultdict
from dataclasses import replace

from django.db.models import Q

from fleet.indicators.figures import Indicator
from fleet.indicators.groups import Group
from fleet.register.models import FittedPart
from fleet.register.names import name_key
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Tally, tally, tally_failures


def part_indicators(scope: Scope) -> list[Indicator]:
    """Running hours first, then the highest lower bound first."""
    items = replace(scope.grouped_by("part"), parts_per_item=None)
    chosen = {name_key(part) for part in scope.selection["part"]}
    fittings = FittedPart.objects.filter(Q(part__key__in=chosen) if chosen else Q())
    per_item: defaultdict[int, dict[str, int]] = defaultdict(dict)
    names = {}
    for model_id, key, name, number in fittings.values_list("model", "part__key", "part__name", "per_item"):
        per_item[model_id][key] = per_item[model_id].get(key, 0) + number
        names[key] = name

    totals: defaultdict[tuple[str, str], Tally] = defaultdict(Tally)
    for (time_basis, model_id), item in tally(items, ["time_basis", "model"]).items():
        for key, number in per_item[model_id].items():
            totals[key, time_basis].add(Tally(item.hours * number, reported=item.reported, estimated=item.estimated))
    for (time_basis, model_id, key), failures in tally_failures(items, ["time_basis", "model", "part"]).items():
        if key in per_item[model_id]:
            totals[key, time_basis].add(failures)
        elif (key, time_basis) in totals:
            totals[key, time_basis].left_out += failures.failures + failures.left_out

    rows = [
        Indicator(
            Group(None, names[key], names[key]),
            time_basis,
            total,
            scope.selection.where({"part": names[key], "time_basis": time_basis}),
        )
        for (key, time_basis), total in totals.items()
    ]
    return sorted(rows, key=lambda row: (row.time_basis != "running", -row.rate.lower if row.rate else 1))
