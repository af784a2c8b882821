"""Two people editing one record never overwrite each other silently.

A record's version is a digest of its stored values, so any model has one and every way of writing changes it.

    class ShipForm(VersionedForm[Ship]): ...

    with transaction.atomic():
        mark_changed([ship.pk])
        form.guard()  # or refuse_if_stale(ship, version)
        audit.save(ship, user=user)
"""

import csv
import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.history import value_text

M = TypeVar("M", bound=Model)


class StaleEdit(ValidationError):
    """The API answers it with 409."""


def version_of(record: Model) -> str:
    """Of a record as it was read from the database.

    A field that release 1.0.0 lacked counts only once it is set, so a version that a script holds outlives an upgrade.
    """
    values, first = audit.snapshot(record), _first_fields().get(record._meta.label_lower)
    for field in record._meta.concrete_fields:
        if first and field.name not in first and field.value_from_object(record) == field.get_default():
            values.pop(field.attname, None)
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:16]


@cache
def _first_fields() -> dict[str, set[str]]:
    with (Path(__file__).parent / "reference/first_fields.csv").open(encoding="utf-8") as lines:
        return {row["model"]: set(row["fields"].split()) for row in csv.DictReader(lines)}


def refuse_if_stale(record: Model, version: str) -> None:
    """Raise `StaleEdit` unless the database still holds that version. In a transaction it also locks the row."""
    if record.pk is None:
        return
    current = _current(record, lock=connection.in_atomic_block)
    if current is None:
        raise StaleEdit(_("Someone has deleted this record since you opened it."), code="stale")
    if version_of(current) != version:
        raise StaleEdit(_("Someone has changed this record since you opened it. Nothing was saved."), code="stale")


def _current(record: M, *, lock: bool = False) -> M | None:
    rows = type(record)._base_manager.filter(pk=record.pk).order_by()
    # Not the key: records that only refer to this one need not wait.
    return (rows.select_for_update(no_key=True) if lock else rows).first()


class VersionedForm(forms.ModelForm[M]):
    """Refuses a stale edit once, showing the stored values beside what was typed. Saving again is then a choice."""

    version = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is not None:
            self.initial["version"] = version_of(self.instance)

    def clean(self) -> dict[str, Any] | None:
        cleaned = super().clean()
        current = _current(self.instance) if self.instance.pk is not None else None
        if current and version_of(current) != self.cleaned_data.get("version"):
            data: Any = self.data
            self.data = data.copy()
            self.data[self.add_prefix("version")] = version_of(current)
            advice = _(
                "Someone has changed this record since you opened it. Nothing was saved. "
                "Compare their values with yours, and save again to keep what is in this form."
            )
            raise StaleEdit([ValidationError(advice, code="stale"), *self._differences(current)])
        return cleaned

    def guard(self) -> None:
        """Check again under a lock. Call it in the transaction that saves, before saving."""
        refuse_if_stale(self.instance, self.cleaned_data["version"])

    def _differences(self, current: M) -> list[str]:
        stored = audit.snapshot(current)
        return [
            _("%(field)s is now: %(value)s")
            % {"field": capfirst(field.verbose_name), "value": value_text(field, stored[field.attname])}
            for field in [*current._meta.concrete_fields, *current._meta.many_to_many]
            if field.name in self.fields and field.attname in stored and field.name in self.changed_data
        ]
