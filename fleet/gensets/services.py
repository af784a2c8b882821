"""Writing any record of this app: checked, audited, and refused once what it belongs to is locked."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import ProtectedError, RestrictedError
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import refuse_if_stale
from fleet.accounts.models import User
from fleet.gensets.models import GensetRecord, Observation
from fleet.register.models import Installation, TimeBasis


def lock(record: GensetRecord) -> GensetRecord:
    """Keep other writers off the trial, card or table that this record is in, and give that as it is stored."""
    root = record.root
    if root.pk is None:
        return root
    stored = type(root)._default_manager.select_for_update(no_key=True).filter(pk=root.pk).first()
    if stored is None:
        raise ValidationError(_("Someone has deleted this record since you opened it."))
    return stored


def refuse_if_locked(record: GensetRecord) -> None:
    if reason := lock(record).lock_reason:
        raise ValidationError(reason, code="locked")


@transaction.atomic
def save(
    record: GensetRecord,
    *,
    user: User | None,
    version: str | None = None,
    units: Collection[Installation] | None = None,
) -> None:
    """Create or correct a record. Raises `ValidationError`, and then nothing is written.

    `version` is that of the record as its editor saw it. `units` are the gensets of a controlled operation.
    """
    refuse_if_locked(record)
    if version is not None:
        refuse_if_stale(record, version)
    if record.owner_field and record.pk and type(record)._default_manager.get(pk=record.pk).root != record.root:
        raise ValidationError({record.owner_field: _("A line cannot move to another trial, card or table.")})
    record.full_clean()
    record.complete()
    record.refuse_faults()
    try:
        audit.save(record, user=user)
    except IntegrityError as error:  # A new card or table has no row to lock yet.
        raise ValidationError(_("Someone has just saved a record that clashes with this one. Try again.")) from error
    if isinstance(record, Observation) and units is not None:
        _observe(record, units)


def _observe(observation: Observation, units: Collection[Installation]) -> None:
    if any(not u.engine_type or u.position.parent_id or u.position.time_basis != TimeBasis.RUNNING for u in units):
        raise ValidationError({"units": _("Choose main items that have an engine type and count running hours.")})
    if len({unit.position.ship.dataset_id for unit in units}) > 1:
        raise ValidationError({"units": _("Gensets of different data sets are never pooled.")})
    observation.units.set(units)


@transaction.atomic
def delete(record: GensetRecord, *, user: User | None) -> None:
    refuse_if_locked(record)
    try:
        audit.delete(record, user=user)
    except (ProtectedError, RestrictedError) as error:
        raise ValidationError(_("Other records refer to this one, so it cannot be deleted.")) from error
