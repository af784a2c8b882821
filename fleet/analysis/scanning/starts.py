"""Makes and items that fail to start, and whether an action has cured them. Neither needs any hours."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count, Max, Min, Q

from fleet.analysis.fitting import DAYS_A_YEAR
from fleet.analysis.models import Finding, Watch
from fleet.analysis.scanning.survey import Survey
from fleet.methods.comparing import compare_rates
from fleet.methods.comparing.discovery import discoveries
from fleet.methods.savings import excess_share, mean_amount, product
from fleet.methods.standby import Demands, cured, on_demand, p_make_worse, p_more_often, total
from fleet.register.models import Installation
from fleet.reports.models import CorrectiveAction, MaintenanceRecord
from fleet.rollups.models import FailureFact, QuarterWorks
from fleet.rollups.remembering import remembered_by_ship
from fleet.rollups.scope import Scope
from fleet.standby.figures import FAILED, acts_of_failed, demands

LATELY = (timedelta(days=365), timedelta(days=1096))
TOLD_BY_RATE = (Finding.Kind.MANUFACTURER, Finding.Kind.MODEL, Finding.Kind.ITEM)
SAME_TROUBLE_FROM = 0.75  # of its failures being failed demands
ITEM_WORSE_BY = 1.5
DAY = timedelta(days=1)


class Unit(NamedTuple):
    """Attempts of one day are one demand here, so that one fault that was tried many times is not a pattern."""

    id: int
    ship_id: int
    class_code: str
    maker_id: int | None
    model_id: int | None
    critical: bool
    removed: date | None
    first: date
    last: date
    record: Demands
    lately: tuple[Demands, ...]  # over each of `LATELY`


def _units(scope: Scope, latest: date = date.max) -> list[Unit]:
    def days(*conditions: Q) -> Count:
        return Count("date", distinct=True, filter=Q(*filter(None, conditions)) or None)

    spans = [Q(), *(Q(date__gte=latest - span) for span in LATELY)]
    counts = {
        f"{name}_{n}": days(span, *of)
        for n, span in enumerate(spans)
        for name, of in (("failed", [FAILED]), ("all", []))
    }
    known = demands(scope).exclude(record__result="").exclude(installation=None)
    rows = known.values_list(
        *("installation", "ship", "equipment_class__code", "model__manufacturer", "model"),
        *("installation__position__critical", "installation__removed"),
    ).annotate(first=Min("date"), last=Max("date"), **counts)
    units = []
    for row in rows.order_by("installation"):
        record, *lately = (Demands(*row[at : at + 2]) for at in range(len(row) - len(counts), len(row), 2))
        units.append(Unit._make([*row[: -len(counts)], record, tuple(lately)]))
    return units


def _last_demands(scope: Scope) -> dict[int, date]:
    sums = scope.grouped_by("model").narrow(QuarterWorks.objects.filter(kind__in=MaintenanceRecord.DEMANDS))
    return dict(sums.values_list("ship").annotate(Max("last_day")))


def _units_by_ship(latest: date, scope: Scope) -> dict[int, list[Unit]]:
    by_ship = defaultdict(list)
    for unit in _units(scope, latest):
        by_ship[unit.ship_id].append(unit)
    return by_ship


def _total(units: Sequence[Unit]) -> Demands:
    return total([unit.record for unit in units])


def _less(whole: Demands, part: Demands) -> Demands:
    return Demands(whole.failures - part.failures, whole.demands - part.demands)


def _still_so(units: Sequence[Unit], others: Demands) -> bool:
    """In service and tested, and not shown by the last one or three years to have been put right."""
    for lately in map(total, zip(*(unit.lately for unit in units), strict=True)):
        if not lately.demands or p_more_often(_less(_total(units), lately), lately) < 0.05 < p_more_often(
            lately, others
        ):
            return False
    return any(not unit.removed for unit in units)


Test = tuple[float, list[Unit], Demands]  # a p-value, its units, and the record that they were set against


def _of_makes(units: list[Unit]) -> Iterator[Test]:
    for maker_id in sorted({unit.maker_id for unit in units if unit.maker_id}):
        own = [unit for unit in units if unit.maker_id == maker_id]
        others = [unit for unit in units if unit.maker_id not in (maker_id, None)]
        if (p := p_make_worse([unit.record for unit in own], [unit.record for unit in others])) is not None:
            yield p, own, _total(others)


def _of_items(units: list[Unit]) -> Iterator[Test]:
    """Against the other units of its model; of its make, or else of its class, if there are none."""
    families: defaultdict[object, list[Unit]] = defaultdict(list)
    for unit in units:
        for family in (("model", unit.model_id), ("make", unit.maker_id), "class"):
            families[family].append(unit)
    totals = {family: _total(members) for family, members in families.items() if members[1:]}
    for unit in units if units[1:] else []:
        peers = totals.get(("model", unit.model_id)) or totals.get(("make", unit.maker_id)) or totals["class"]
        others = _less(peers, unit.record)
        yield p_more_often(unit.record, others, times=ITEM_WORSE_BY), [unit], others


def failing_to_start(survey: Survey) -> Iterator[Finding]:
    """Within each class. A maker is named once, for its surest class."""
    scope = survey.scope
    if not (latest := max(remembered_by_ship(scope, "last demand", _last_demands).values(), default=None)):
        return
    by_ship = remembered_by_ship(scope, ("starts", latest), partial(_units_by_ship, latest))
    classes: defaultdict[str, list[Unit]] = defaultdict(list)
    for unit in sorted(chain(*by_ship.values()), key=lambda unit: unit.id):
        classes[unit.class_code].append(unit)
    for tests_of in (_of_makes, _of_items):
        tests = sorted((test for units in classes.values() for test in tests_of(units)), key=lambda test: -test[0])
        found = {}
        for (p, units, others), shown in zip(tests, discoveries([test[0] for test in tests]), strict=True):
            if shown and _still_so(units, others):
                item = {"installation_id": units[0].id, "ship_id": units[0].ship_id}
                subject = item if tests_of is _of_items else {"manufacturer_id": units[0].maker_id}
                found[str(subject)] = _finding(scope, units, others, p_value=p, **subject)
        for finding in found.values():
            survey.found[:] = [other for other in survey.found if not _same_trouble(finding, other)]
            yield finding


def _same_trouble(finding: Finding, other: Finding) -> bool:
    """Failed starts raise the rate per running hour too. That is not a second trouble, with a second saving."""
    if other.kind not in TOLD_BY_RATE or finding.failures < SAME_TROUBLE_FROM * other.failures:
        return False
    maker_id = other.model.manufacturer_id if other.model else other.manufacturer_id
    same = (other.installation_id, maker_id) == (finding.installation_id, finding.manufacturer_id)
    return same and (not other.model or other.model_id in finding.details["models"])


def _finding(scope: Scope, units: list[Unit], others: Demands, **fields: Any) -> Finding:
    own, chance = _total(units), on_demand(_total(units))
    share = excess_share(compare_rates(*own, *others).ratio)
    yearly = own.failures / own.demands * sum(_demands_a_year(unit) for unit in units if not unit.removed)
    acts = acts_of_failed(replace(scope, installation_ids={unit.id for unit in units})).values()
    amounts = FailureFact.objects.filter(pk__in=list(acts)).values_list("cost", "restoration_hours", "count")
    costs, times, counts = np.array(list(amounts), dtype=float).reshape(-1, 3).T
    (cost, costed), (hours, timed) = mean_amount(costs, counts), mean_amount(times * counts, counts)
    finding = Finding(
        kind=Finding.Kind.FAILS_TO_START,
        estimate=chance.estimate,
        lower=chance.lower,
        upper=chance.upper,
        reference=others.failures / others.demands,
        failures=own.failures,
        excess_failures=own.failures * (share.estimate or 0),
        yearly_failures=yearly * (share.estimate or 0),
        restorations_known=timed,
        costs_known=costed,
        critical=any(unit.critical for unit in units),
        details={
            "class": units[0].class_code,
            "demands": own.demands,
            "others": others,
            "models": list({u.model_id for u in units}),
        },
        **fields,
    )
    if hours.estimate is not None:
        finding.hours_lost = finding.excess_failures * hours.estimate
        finding.yearly_hours = (finding.yearly_failures or 0) * hours.estimate
    if cost.estimate is not None:
        finding.excess_cost, saving = finding.excess_failures * cost.estimate, product(yearly, share, cost)
        finding.yearly_cost, finding.yearly_cost_lower = saving.estimate, saving.lower
        finding.yearly_cost_upper = saving.upper
    return finding


def _demands_a_year(unit: Unit) -> float:
    return (unit.record.demands - 1) / max((unit.last - unit.first).days, 1) * DAYS_A_YEAR


def watch_starts(survey: Survey, action: CorrectiveAction) -> Watch | None:
    """The places are followed, not the units: the action may have been to replace them."""
    finding, day = action.finding, action.closed_on
    assert finding and day
    subject = (
        Q(pk=finding.installation_id) if finding.installation_id else Q(model__manufacturer=finding.manufacturer_id)
    )
    had = Installation.objects.filter(subject, position__equipment_class__code=finding.details["class"])
    places = Installation.objects.filter(position__in=had.exclude(installed__gt=day).values("position"))
    scope = replace(survey.scope, installation_ids=set(places.values_list("pk", flat=True)))
    before = _total(_units(replace(scope, start=day - LATELY[-1], end=day)))
    later = _total(_units(replace(scope, start=day + DAY)))
    if not before.demands:
        return None
    ratio = compare_rates(*later, *before).ratio if later.demands else None
    verdicts = {True: Watch.Verdict.WORKED, False: Watch.Verdict.DID_NOT_WORK, None: Watch.Verdict.TOO_EARLY}
    return Watch(
        action=action,
        verdict=verdicts[cured(before, later)],
        failures=later.failures,
        expected=on_demand(before).lower * later.demands,
        **(vars(ratio) if ratio else {}),
    )
