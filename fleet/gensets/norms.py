"""Equipment in service against its norms. However many items there are, it takes the same few queries."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Literal, TypeVar

from django.db.models import Count, F, Max, Min, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from fleet.database.bulk import among
from fleet.gensets.checks import Check, NormCheck, PooledCheck, Service
from fleet.gensets.models import Card, Declaration, GensetNorm, Ruling
from fleet.gensets.models.base import Exclusion
from fleet.gensets.models.norms import norm_for
from fleet.methods.exposure import Period
from fleet.methods.quarters import Quarter
from fleet.register.models import EquipmentClass, Installation
from fleet.reports.causes import BROKEN_INSTRUCTIONS, OUTSIDE_CONDITIONS
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.rollups.models import Counting, ItemHours
from fleet.rollups.remembering import remembered, remembered_by_ship
from fleet.rollups.scope import EACH_ITEM, Scope
from fleet.rollups.selection import NOT_STATED
from fleet.rollups.tally import tally

__all__ = ["NormCheck", "check_norms", "check_other_equipment", "check_units", "norm_for", "pool", "rulings_of"]

C = TypeVar("C", NormCheck, PooledCheck)
Grouping = Literal["model", "manufacturer", "norm"]


def check_norms(scope: Scope) -> list[NormCheck]:
    """Each genset, furthest under its MTBF norm first."""
    return check_units(scope, scope.of_main_items().installations().exclude(engine_type=""))


def check_other_equipment(scope: Scope) -> list[NormCheck]:
    """Each item that is not a genset and that a company's table covers."""
    rows = list(GensetNorm.objects.filter(engine_type="").values_list("equipment_class", "model"))
    if not rows:
        return []
    classes = EquipmentClass.with_descendants(class_id for class_id, model_id in rows if not model_id)
    covered = Q(position__equipment_class__in=classes) | Q(model__in=[model_id for _class, model_id in rows])
    return [check for check in check_units(scope, scope.installations().filter(covered, engine_type="")) if check.norm]


def check_units(scope: Scope, chosen: QuerySet[Installation]) -> list[NormCheck]:
    units = list(chosen.select_related("position").prefetch_related("position__ship", "model__manufacturer"))
    if not units:
        return []
    services = _services(replace(scope, levels=EACH_ITEM, installation_ids={unit.pk for unit in units}))
    norm_of = _norm_chooser()
    declared = {(d.installation_id, d.model_id): d for d in Declaration.objects.all()}
    return _lowest_first(
        [
            NormCheck(
                norm_of(unit),
                services[unit.pk],
                unit.position.time_basis,
                unit,
                declared.get((unit.pk, None)) or declared.get((None, unit.model_id)),
                scope.selection,
            )
            for unit in units
        ]
    )


def pool(checks: Sequence[NormCheck], by: Grouping) -> list[PooledCheck]:
    """Sets under different norms or time bases are never pooled, so a manufacturer may have several rows."""
    groups: defaultdict[object, list[NormCheck]] = defaultdict(list)
    for check in checks:
        model = check.unit.model
        group_id = {"model": check.unit.model_id, "manufacturer": model and model.manufacturer_id, "norm": None}[by]
        groups[group_id, check.norm and check.norm.pk, check.time_basis].append(check)
    pooled = []
    for members in groups.values():
        first, model = members[0], members[0].unit.model
        maker = model.manufacturer.name if model and model.manufacturer else ""
        label, filters = maker, {"manufacturer": maker or NOT_STATED}
        if by == "model":
            label, filters["model"] = f"{maker} {model or ''}".strip(), (model.name if model else "") or NOT_STATED
        elif by == "norm":
            label, filters = first.norm.coverage if first.norm else _("no norm"), {}
        pooled.append(PooledCheck.of(label or _("(not stated)"), members, first.selection.where(filters)))
    return _lowest_first(pooled)


def by_year(scope: Scope, checks: Sequence[NormCheck]) -> list[PooledCheck]:
    """The same sets in each calendar year with hours (5.3.2), the latest first."""
    spans = ItemHours.objects.filter(installation__in=[check.unit.pk for check in checks])
    first, last = spans.aggregate(Min("first_day"), Max("last_day")).values()
    years = []
    for year in range(last.year, first.year - 1, -1) if first else ():
        start, end = max(date(year, 1, 1), scope.start or first), min(date(year, 12, 31), scope.end or last)
        if start <= end:
            dated = replace(scope, start=start, end=end, levels=EACH_ITEM, installation_ids={c.unit.pk for c in checks})
            services, selection = _services(dated), scope.selection.where({"from": start, "to": end})
            own = [replace(check, service=services[check.unit.pk], selection=selection) for check in checks]
            years += [replace(group, label=str(year)) for group in pool(own, "norm") if group.service.tally.hours]
    return years


def _lowest_first(checks: list[C]) -> list[C]:
    return sorted(checks, key=lambda check: (_share(check), check.label))


def _share(check: Check) -> float:
    return check.share_of_norm or float("inf")


def _norm_chooser() -> Callable[[Installation], GensetNorm | None]:
    """A company's row before the standard's; then one for the model, the nearest class, and the latest."""
    norms = list(GensetNorm.objects.select_related("table", "equipment_class", "model"))
    classes = {pk: EquipmentClass.with_descendants([pk]) for pk in {n.equipment_class_id for n in norms} if pk}
    norms.sort(
        key=lambda n: (n.table.standard, not n.model_id, len(classes.get(n.equipment_class_id or 0, ())) or 1e9, -n.pk)
    )
    known: dict[object, GensetNorm | None] = {}

    def covers(norm: GensetNorm, unit: Installation) -> bool:
        return (
            norm.model_id in (None, unit.model_id)
            and (not norm.equipment_class_id or unit.position.equipment_class_id in classes[norm.equipment_class_id])
            and norm.covers(unit.engine_type, unit.power_kw)
        )

    def choose(unit: Installation) -> GensetNorm | None:
        basis = unit.position.time_basis
        key = unit.model_id, unit.position.equipment_class_id, unit.engine_type, unit.power_kw, basis
        if key not in known:
            covering = [norm for norm in norms if covers(norm, unit)]
            known[key] = min(covering, key=lambda norm: norm.time_basis != basis, default=None)
        return known[key]

    return choose


def rulings_of(scope: Scope) -> dict[int, Ruling]:
    """By act id. A corrected act keeps the ruling on the act that it replaces, until it has its own."""
    rulings = {ruling.act_id: ruling for ruling in Ruling.objects.filter(act__position__ship__in=scope.ship_ids)}
    fresh = list(rulings)
    while fresh:
        corrections = FailureAct.objects.filter(replaces__in=fresh).values_list("pk", "replaces")
        inherited = {pk: rulings[replaced] for pk, replaced in corrections if pk not in rulings}
        rulings |= inherited
        fresh = list(inherited)
    return _by_cause(scope) | rulings


def _by_cause(scope: Scope) -> dict[int, Ruling]:
    """What a genset's act rules out by its own cause (5.2.1.10 b and c). These are not stored."""
    exclusions = dict.fromkeys(OUTSIDE_CONDITIONS, Exclusion.EXTERNAL) | dict.fromkeys(
        BROKEN_INSTRUCTIONS, Exclusion.MISUSE
    )
    facts = scope.facts().filter(cause__code__in=exclusions).exclude(installation__engine_type="")
    causes = remembered(scope, "excluding causes", lambda: list(facts.values_list("act", "cause__code")))
    return {
        act_id: Ruling(act_id=act_id, exclusion=exclusions[code], grounds=_("by its cause, %(code)s") % {"code": code})
        for act_id, code in causes
    }


def _services(scope: Scope) -> defaultdict[int | None, Service]:
    services: defaultdict[int | None, Service] = defaultdict(Service)
    for (unit_id,), total in tally(scope, ["item"]).items():
        services[unit_id] = Service(total, total.failures, total.restorations, total.restoration_hours)
    _apply_rulings(scope, services)
    _add_cards(scope, services)
    _add_planned_work(scope, services)
    return services


def _apply_rulings(scope: Scope, services: defaultdict[int | None, Service]) -> None:
    rulings = rulings_of(scope)
    for fact in scope.facts().filter(act__in=list(rulings), counting=Counting.COUNTED) if rulings else []:
        ruling, service = rulings[fact.act_id], services[fact.installation_id]
        timed = 0 if fact.restoration_hours is None else fact.count
        hours = timed * (fact.restoration_hours or 0)
        if not ruling.counts_for("mtbf"):
            service.tally.failures -= fact.count
            service.tally.not_counted += fact.count
        if not ruling.counts_for("restoration"):
            service.tally.restorations -= timed
            service.tally.restoration_hours -= hours
        if not ruling.counts_for("technical_use"):
            service.repairs -= fact.count
            service.timed_repairs -= timed
            service.repair_hours -= hours


def _add_cards(scope: Scope, services: defaultdict[int | None, Service]) -> None:
    """A card cut by a date is shared out by days, as its hours are."""
    cards = (
        Card.objects.filter(status=Status.ACCEPTED, installation__in=scope.installation_ids or [])
        .order_by()
        .values_list("pk", "installation", "year", "quarter", F("hours_at_end") - F("hours_at_start"))
        .annotate(minutes=Sum("maintenance__duration_minutes", filter=Q(maintenance__daily=False), default=0.0))
    )
    for _pk, unit_id, year, number, hours, minutes in cards:
        quarter = Quarter.of(year, number)
        if share := Period(quarter.start, quarter.end, 1.0).within(scope.start or date.min, scope.end or date.max):
            services[unit_id].card_hours += hours * share.hours
            services[unit_id].maintenance_hours += minutes / 60 * share.hours


def _add_planned_work(scope: Scope, services: defaultdict[int | None, Service]) -> None:
    """For a set with no cards, as on a ship. A job that is not timed takes the mean of its kind on that set."""
    sums = [row for own in remembered_by_ship(scope, "timed work", _timed_work).values() for row in own]
    timed_sets = {
        unit_id for unit_id, _kind, _jobs, timed, _hours in sums if timed and not services[unit_id].card_hours
    }
    for unit_id, _kind, jobs, timed, hours in sums:
        if unit_id in timed_sets:
            service = services[unit_id]
            service.card_hours = service.tally.hours
            service.maintenance_hours += hours * jobs / timed if timed else 0.0
            service.untimed_jobs += jobs - timed


def _timed_work(scope: Scope) -> dict[int, list[list[Any]]]:
    """By ship, of those that time any job: each unit and kind, its jobs, how many are timed, and their hours."""
    timed = MaintenanceRecord.objects.filter(among("position__ship", scope.ship_ids), duration_hours__isnull=False)
    if not (ship_ids := list(timed.values_list("position__ship", flat=True).distinct())):
        return {}
    works = (
        replace(scope, ship_ids=ship_ids)
        .works()
        .exclude(kind__in=MaintenanceRecord.DEMANDS)
        .values_list("ship", "installation", "kind")
    )
    duration, by_ship = "record__duration_hours", defaultdict(list)
    for ship_id, *row in works.annotate(jobs=Count("pk"), timed=Count(duration), hours=Sum(duration)):
        by_ship[ship_id].append(row)
    return by_ship
