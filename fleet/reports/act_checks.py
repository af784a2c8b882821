"""The checks of a failure act (RD 31.22.02-83, 2.3)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.register.models import FittedPart, Installation, Position
from fleet.register.names import name_key
from fleet.reports.causes import BROKEN_INSTRUCTIONS, CAUSED_BY_ANOTHER, OUTSIDE_CONDITIONS
from fleet.reports.checks import condition_digits, conditions_fault, failure_fault
from fleet.reports.findings import Finding, doubt, fault
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.linking import SAME_EVENT_WITHIN, STAND_INS, differ, may_be_one, surely_one
from fleet.reports.models import FailureAct, Status
from fleet.reports.numbering import NUMBER, part_of_ship
from fleet.web.numbers import worded

OTHER_PERFORMER = "9"
DUPLICATE_WITHIN = timedelta(days=3)
CHECKED_WITH = ("position__equipment_class", "component__equipment_class", "performer", "cause")


def unit_on(units: Sequence[Installation], day: date | None) -> Installation | None:
    """On the day of a renewal it is the old unit."""
    in_place = [unit for unit in units if day and unit.tenure.start <= day <= unit.tenure.end]
    return min(in_place, key=lambda unit: unit.tenure, default=None)


class ActChecks:
    """Loads what these acts are checked against, in a fixed number of queries."""

    def __init__(self, acts: Sequence[FailureAct]) -> None:
        position_ids = {act.position_id for act in acts}
        self.ledgers = load_ledgers(Position.objects.filter(pk__in=position_ids))
        self.digits = condition_digits()
        self.units: defaultdict[int | None, list[Installation]] = defaultdict(list)
        units = Installation.objects.filter(Q(position__in=position_ids) | Q(position__parent__in=position_ids))
        for unit in units:
            self.units[unit.position_id].append(unit)
        fitted = FittedPart.objects.filter(model__in=units.values("model"))
        self.per_item = {(model, key): n for model, key, n in fitted.values_list("model", "part__key", "per_item")}
        days = [act.date for act in acts if act.date] or [timezone.localdate()]
        near = (min(days) - SAME_EVENT_WITHIN, max(days) + SAME_EVENT_WITHIN)
        others = FailureAct.objects.filter(position__in=position_ids, date__range=near, ruled_out_reason="")
        standing = others.filter(Q(status=Status.ACCEPTED) | Q(replaces=None)).exclude(status=Status.SUPERSEDED)
        self.neighbours = list(standing.exclude(STAND_INS).order_by("date", "pk"))

    def findings(self, act: FailureAct) -> list[Finding]:
        return [*self._faults(act), *self._doubts(act)]

    def duplicates(self, act: FailureAct) -> list[FailureAct]:
        """Acts that may tell of the same failure: it gets only one (2.3.6)."""

        def alike(other: FailureAct) -> bool:
            assert act.date and other.date
            if act.component_id and other.component_id and act.component_id != other.component_id:
                return False
            for mine, theirs in ((act.part, other.part), (act.part_position, other.part_position)):
                if mine and theirs and name_key(mine) != name_key(theirs):
                    return False
            same_sign = bool(act.part and other.part) or (act.symptom_id or 0) == other.symptom_id
            return act.date == other.date or (same_sign and abs(act.date - other.date) <= DUPLICATE_WITHIN)

        return [
            other
            for other in self.neighbours
            if act.date and (other.position_id, other.kind) == (act.position_id, act.kind)
            if other.pk not in (act.pk, act.replaces_id)
            if not (other.imported_in_id and other.order)  # A work order is no act; the two are linked instead.
            if alike(other)
        ]

    def _faults(self, act: FailureAct) -> Iterator[Finding]:
        when = failure_fault(self.ledgers[act.position_id], act.date, act.hours_at_failure, act.installation_id)
        if when:
            yield fault(when, act, "date")
        elif act.date and act.date > timezone.localdate() + timedelta(days=1):  # A ship's day may be ahead of UTC.
            yield fault(worded(_("The date %(day)s is in the future."), {"day": act.date}), act, "date")
        if message := conditions_fault(act.conditions, self.digits):
            yield fault(message, act, "conditions")
        if act.performer and act.performer.code == OTHER_PERFORMER and not act.performer_name:
            yield fault(_("Name the party that did the work."), act, "performer_name")
        if act.warranty_claim and not self._under_warranty(act):
            message = _("The register shows no warranty on that day. Send it as a failure report.")
            yield fault(message, act, "warranty_claim")
        if (number := NUMBER.fullmatch(act.number)) and act.date and act.received_on:
            message = _(
                "Number %(number)s fixes the act's year and its part of the ship. "
                "Have the office rule this act out, and write a new one."
            ) % {"number": act.number}
            if int(number[3]) != act.date.year % 100:
                yield fault(message, act, "date")
            elif int(number[1]) != part_of_ship(act):
                yield fault(message, act, "ship_part")
        # Imported history was never on the form, so a correction of it need not complete the form.
        if act.revision == 1 or act.received_on:
            yield from _omissions(act)

    def _under_warranty(self, act: FailureAct) -> bool:
        units = (unit_on(self.units[pk], act.date) for pk in (act.position_id, act.component_id))
        return any(unit and act.date and unit.warranty_until and act.date <= unit.warranty_until for unit in units)

    def _orders_in_doubt(self, act: FailureAct) -> list[FailureAct]:
        """Not the one that accepting the act links by itself, nor one for another cylinder."""
        if act.order and act.revision > 1:
            return []
        near = [job for job in self.neighbours if job.imported_in_id and job.order and may_be_one(vars(act), vars(job))]
        certain = [job for job in near if surely_one(vars(act), vars(job))]
        if len(certain) == 1:
            return []
        return [job for job in near if not differ(vars(act), vars(job), "part_position")]

    def _doubts(self, act: FailureAct) -> Iterator[Finding]:
        for other in self.duplicates(act):
            values = {"act": other.number or _("a draft"), "day": other.date}
            yield doubt(worded(_("It may repeat %(act)s of %(day)s on the same item."), values), other)
        for job in self._orders_in_doubt(act):
            message = _("Work order %(order)s of %(day)s may be the same event. Linked, the two count once.")
            yield doubt(worded(message, {"order": job.order, "day": job.date}), job)
        unit = unit_on(self.units[act.component_id or act.position_id], act.date)
        fitted = self.per_item.get((unit.model_id or 0, name_key(act.part)), 1) if unit else 1
        if fitted > 1 and not act.part_position and (act.parts_failed or 1) == 1 and act.count == 1:
            message = _("The item has %(fitted)d of this part. Say which one failed.") % {"fitted": fitted}
            yield doubt(message, act, "part_position")
        if act.kind == FailureAct.Kind.FAILURE and act.restoration_hours is None and not act.times_expected:
            yield doubt(_("No restoration time is given."), act, "restoration_hours")
        yield from _hours_out_of_reach(act, self.ledgers[act.position_id])
        if act.kind == FailureAct.Kind.FAILURE and act.cause and not act.ruled_out_reason:
            main_item = unit_on(self.units[act.position_id], act.date)
            yield from _not_its_own(act, act.cause.code, is_genset=bool(main_item and main_item.engine_type))


def _not_its_own(act: FailureAct, code: str, *, is_genset: bool) -> Iterator[Finding]:
    if code == CAUSED_BY_ANOTHER:
        yield doubt(_("Cause 595 makes this a dependent failure, which is kept but not counted."), act, "cause")
    elif is_genset and code in (*OUTSIDE_CONDITIONS, *BROKEN_INSTRUCTIONS):
        message = _(
            "With cause %(code)s the failure is left out of the genset's verdict (GOST R 53176-2008, 5.2.1.10), "
            "unless the office rules otherwise. Other figures count it."
        )
        yield doubt(message % {"code": code}, act, "cause")


def always_needed(kind: str) -> dict[str, str]:
    """The fields without which no act of this kind is taken, each with what to say if it is empty."""
    needed = {"responsible": _("The officer responsible has not signed the act.")}
    if kind == FailureAct.Kind.DEFICIENCY:
        needed["deficiency_group"] = _("Choose the group of the deficiency.")
        needed["description"] = _("Describe the deficiency.")
    else:
        needed["symptom"] = _("Give the symptom.")
        needed["cause"] = _("Give the probable cause; code 000 if it is not established.")
    return needed


def _omissions(act: FailureAct) -> Iterator[Finding]:
    needed = always_needed(act.kind)
    if act.hours_at_failure is not None:
        needed["date"] = _("Give the date: it decides the act's number and its report.")
    if act.count > 1:
        needed["population"] = _("For repeated failures, give the number of like elements in service.")
        needed["population_hours"] = _("For repeated failures, give the total hours of all like elements.")
    for name, message in needed.items():
        if getattr(act, f"{name}_id" if hasattr(act, f"{name}_id") else name) in (None, ""):
            yield fault(message, act, name)
    if part_of_ship(act) is None:
        yield fault(_("Choose the part of the ship; it begins the act's number."), act, "ship_part")


def _hours_out_of_reach(act: FailureAct, ledger: Ledger) -> Iterator[Finding]:
    if act.date is None or act.hours_at_failure is None:
        return
    unit = ledger.place(act.date, None, act.installation_id).unit
    if unit is None:
        return
    timeline = ledger.timelines[unit.id]
    if not (earlier := [period for period in timeline.periods if period.end < act.date]):
        return
    least = timeline.hours_at_start + sum(period.hours for period in earlier)
    # It may have run on any day that is not reported, and before its records begin if its age is not known.
    age_known = unit.hours_at_start is not None or timeline.hours_at_start
    since = earlier[0].start if age_known else min(unit.tenure.start, earlier[0].start)
    unreported_days = (act.date - since).days + 1 - sum(period.days for period in earlier)
    if not least - 1 <= act.hours_at_failure <= least + 24 * unreported_days + 1:
        message = _("The item had %(total)d h on %(day)s, so it cannot have had %(hours)s h at this failure.")
        values = {"total": round(least), "day": earlier[-1].end, "hours": act.hours_at_failure}
        yield doubt(worded(message, values), act, "hours_at_failure")
