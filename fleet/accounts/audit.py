"""The audit trail. A service writes the entry in the transaction that makes the change."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Model
from django.db.models.fields.files import FieldFile

from fleet.accounts.models import AuditEntry, User
from fleet.accounts.scoping import ship_id_of

UNRECORDED = frozenset({"id", "password", "last_login", "digest", "last_used"})
Snapshot = dict[str, Any]


def snapshot(record: Model) -> Snapshot:
    values = {f.attname: f.value_from_object(record) for f in record._meta.concrete_fields}
    if isinstance(record, User) and record.pk:  # A user's ships are rights, so they belong in the trail.
        values["ships"] = sorted(ship.pk for ship in record.ships.all())
    return {
        name: value.name if isinstance(value, FieldFile) else value
        for name, value in values.items()
        if name not in UNRECORDED
    }


def stored(record: Model) -> Snapshot | None:
    """The record as the database has it now; None if it is new."""
    old = type(record)._base_manager.filter(pk=record.pk).first() if record.pk else None
    return snapshot(old) if old else None


def record_saved(
    record: Model, before: Snapshot | None, *, user: User | None, reason: str = "", import_id: int | None = None
) -> None:
    """Note the fields that differ from `before`. A `user` of None is the command line or a job."""
    after = snapshot(record)
    if before is None:
        _write(record, AuditEntry.Action.CREATED, after=after, user=user, reason=reason, import_id=import_id)
    elif changed := [name for name in after if after[name] != before.get(name)]:
        _write(
            record,
            AuditEntry.Action.CHANGED,
            before={name: before.get(name) for name in changed},
            after={name: after[name] for name in changed},
            user=user,
            reason=reason,
            import_id=import_id,
        )


def save(record: Model, *, user: User | None, reason: str = "") -> None:
    """Save and audit. Call it inside a transaction."""
    before = stored(record)
    record.save()
    record_saved(record, before, user=user, reason=reason)


def delete(record: Model, *, user: User | None, reason: str = "") -> None:
    """Audit and delete. Call it inside a transaction."""
    _write(record, AuditEntry.Action.DELETED, before=snapshot(record), user=user, reason=reason)
    record.delete()


def record_updates(changes: Iterable[tuple[Model, Mapping[str, Any]]], *, user: User | None, reason: str = "") -> None:
    """For a bulk update: each record as it was read before it, with its new values by column."""
    entries = (
        _entry(
            record,
            AuditEntry.Action.CHANGED,
            before={name: getattr(record, name) for name in values},
            after=dict(values),
            user=user,
            reason=reason,
        )
        for record, values in changes
    )
    AuditEntry.objects.bulk_create(entries, batch_size=500)


def record_new_password(account: User, *, user: User | None) -> None:
    _write(account, AuditEntry.Action.CHANGED, after={"password": "••••••"}, user=user)


def record_second_factor(account: User, *, on: bool, user: User | None) -> None:
    _write(account, AuditEntry.Action.CHANGED, before={"second_factor": not on}, after={"second_factor": on}, user=user)


def _write(record: Model, action: str, **details: Any) -> None:
    _entry(record, action, **details).save()


def _entry(record: Model, action: str, **details: Any) -> AuditEntry:
    return AuditEntry(
        action=action,
        model=record._meta.label_lower,
        object_id=record.pk,
        label=str(record),
        ship_id=ship_id_of(record),
        **details,
    )
