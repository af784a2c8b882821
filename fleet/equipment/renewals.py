"""Renewing and moving units, and copying a register. A position outlives its units, so history stays with each."""

from collections.abc import Sequence
from copy import copy
from datetime import date, timedelta
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.equipment.checks import check_range, ledger_of
from fleet.equipment.services import keeping_history, write
from fleet.register.changes import mark_changed
from fleet.register.models import Installation, Position, RemovalReason, Ship
from fleet.reports.models import FailureAct
from fleet.web.numbers import worded

OF_THE_DESIGN = ("model", "engine_type", "power_kw")
OF_THE_UNIT = (*OF_THE_DESIGN, "serial", "manufactured", "warranty_until")


class ComponentRenewal(NamedTuple):
    """A component that is renewed together with its main item."""

    position: Position
    unit: Installation
    removal_reason: str = ""  # the old unit's own; without one it was still fit, so its life did not end


def in_place(units: QuerySet[Installation]) -> QuerySet[Installation]:
    return units.filter(Q(removed=None) | Q(removed__gt=timezone.now().date()))


def values_of(unit: Installation, names: tuple[str, ...]) -> dict[str, object]:
    return {name: getattr(unit, name) for name in names}


@transaction.atomic
def renew(
    position: Position,
    unit: Installation,
    *,
    user: User | None,
    reason: str = "",
    removal_reason: str = "",
    components: Sequence[ComponentRenewal] = (),
) -> None:
    """Fit another unit on its `installed` day. The one in place is removed that day, for `removal_reason`.

    Components that are not named stay, and keep their ages.
    """
    mark_changed([position.ship_id])
    with keeping_history(position):
        _fit(position, unit, _checked_day(unit.installed), user, reason, removal_reason)
    for component in components:
        try:
            _renew_with(unit, component, user, reason)
        except ValidationError as error:
            faults = [f"{component.position.tag}: {text}" for text in error.messages]
            raise ValidationError({"components": faults}) from error


def _renew_with(main: Installation, component: ComponentRenewal, user: User | None, reason: str) -> None:
    position, unit, removal_reason = component
    if position.parent_id != main.position_id:
        raise ValidationError(_("This is not a component of that main item."))
    unit.installed, unit.warranty_until = main.installed, unit.warranty_until or main.warranty_until
    if unit.hours_at_start is None and position.time_basis == main.position.time_basis:
        unit.hours_at_start = main.hours_at_start  # A used item brings used components.
    renew(position, unit, user=user, reason=reason, removal_reason=removal_reason or RemovalReason.MODERNISED)


@transaction.atomic
def move(
    unit: Installation,
    target: Position,
    day: date,
    *,
    user: User | None,
    hours: float | None = None,
    reason: str = "",
) -> Installation:
    """Carry a unit, with its age, to another position. `hours` is its own total on that day."""
    source = unit.position
    mark_changed([source.ship_id, target.ship_id])
    unit.refresh_from_db()
    _checked_day(day)
    if target == source and unit.removed is None:
        raise ValidationError({"position": _("The unit is already in this position.")})
    if Installation.objects.filter(moved_from=unit).exists():
        raise ValidationError(_("This unit has already been moved on. Move it from where it is now."))
    with keeping_history(*{source, target}):
        if unit.removed is None:
            _remove(unit, day, user, reason, RemovalReason.MOVED)
        moved = Installation(moved_from=unit, installed=day, **values_of(unit, OF_THE_UNIT))
        moved.hours_at_start = _hours_carried(unit, hours)
        _fit(target, moved, day, user, reason)
    return moved


@transaction.atomic
def copy_register(source: Ship, target: Ship, *, user: User | None, installed: date | None = None) -> list[Position]:
    """Add the sister's items whose tags the ship lacks: the same models, with no serial numbers and no history."""
    if source == target:
        raise ValidationError({"source": _("Choose another ship.")})
    mark_changed([target.pk])
    positions = {position.key: position for position in target.positions.all()}
    units = in_place(Installation.objects.filter(position__ship=source)).select_related(
        "position__parent", "position__equipment_class", "model"
    )
    added = []
    for unit in sorted(units, key=lambda unit: (unit.position.parent_id is not None, unit.position_id)):
        original = unit.position
        parent = positions.get(original.parent.key) if original.parent else None
        if original.key in positions or (original.parent and (parent is None or parent.parent_id)):
            continue
        position = copy(original)
        position.pk, position._state.adding = None, True
        position.ship, position.parent, position.imported_in = target, parent, None
        write(position, user=user)
        write(Installation(position=position, installed=installed, **values_of(unit, OF_THE_DESIGN)), user=user)
        positions[position.key] = position
        added.append(position)
    return added


def _checked_day(day: date | None) -> date:
    if day is None:
        raise ValidationError({"installed": _("Give the date.")})
    check_range("installed", day)
    if day > timezone.now().date() + timedelta(days=1):  # A ship's date can be a day ahead of UTC.
        raise ValidationError({"installed": _("This date is in the future. Record the change once it is made.")})
    return day


def _remove(unit: Installation, day: date, user: User | None, reason: str, removal_reason: str) -> None:
    if unit.installed and day <= unit.installed:
        message = _("%(position)s has had its present unit since %(day)s. Give a later date, or correct that unit.")
        raise ValidationError({"installed": worded(message, {"position": unit.position, "day": unit.installed})})
    unit.removed, unit.removal_reason = day, removal_reason
    write(unit, user=user, reason=reason)


def _fit(
    position: Position, unit: Installation, day: date, user: User | None, reason: str, removal_reason: str = ""
) -> None:
    _pin_undated_acts(position, day, user)
    for old in position.installations.filter(removed=None):
        _remove(old, day, user, reason, removal_reason)
    unit.position = position
    write(unit, user=user, reason=reason)


def _pin_undated_acts(position: Position, day: date, user: User | None) -> None:
    """An act known only by hours would fit the new unit too, once that has run as long."""
    ledger = ledger_of(position)
    for act in FailureAct.objects.filter(position=position, date=None, installation=None):
        placed = ledger.place(None, act.hours_at_failure)
        if placed.unit and (placed.day is None or placed.day <= day):
            act.installation_id = placed.unit.id
            audit.save(act, user=user)


def _hours_carried(unit: Installation, given: float | None) -> float | None:
    if unit.position.parent_id:  # A component has no hours of its own on record.
        return given
    timeline = ledger_of(unit.position).timelines[unit.pk]
    reported = {"hours": timeline.hours_at_end}
    if given is not None:
        # A period that the move cuts is shared out by days, so only whole periods bind the user's figure.
        certain = timeline.hours_at_start + sum(period.hours for period in timeline.periods if not period.estimated)
        if given < certain - 1e-6:
            message = _("The unit already has %(hours)s h on record.")
            raise ValidationError({"hours_at_start": worded(message, {"hours": certain})})
        return given
    if not timeline.periods or timeline.periods[-1].end < unit.tenure.end:
        message = _("Its hours are not reported up to its removal; %(hours)s h are on record. Give its total.")
        raise ValidationError({"hours_at_start": worded(message, reported)})
    return timeline.hours_at_end
