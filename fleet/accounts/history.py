"""Audit entries in words: field names, and values as their pages show them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db.models import DateField, Field, Model
from django.utils.formats import number_format
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy, ngettext

from fleet.accounts.models import AuditEntry
from fleet.accounts.scoping import WHOLE_FLEET, Viewer, visible
from fleet.web.numbers import NOTHING, shown

Names = dict[tuple[type[Model], object], str]
AnyField = Field[Any, Any]
# For what is no field, and for fields that no form shows, which have no translated name of their own.
LABELS = {
    "second_factor": gettext_lazy("Second factor"),
    "act_id": gettext_lazy("Failure act"),
    "approved_by_id": gettext_lazy("Approved by"),
    "closed_by_id": gettext_lazy("Closed by"),
    "drafted_by_id": gettext_lazy("Drafted by"),
    "imported_in_id": gettext_lazy("Imported in"),
    "inferred_norms": gettext_lazy("Inferred norms"),
    "replaces_id": gettext_lazy("Replaces"),
    "report_id": gettext_lazy("Report"),
    "store_id": gettext_lazy("Store"),
}


class Change(NamedTuple):
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class Described:
    entry: AuditEntry
    changes: list[Change]

    @property
    def kind(self) -> str:
        return kind_of(self.entry.model)


def model_named(label: str) -> type[Model] | None:
    try:
        return apps.get_model(label)
    except (LookupError, ValueError):
        return None


def kind_of(label: str) -> str:
    model = model_named(label)
    return str(capfirst(model._meta.verbose_name)) if model else label


def describe(entries: Sequence[AuditEntry], viewer: Viewer = WHOLE_FLEET) -> list[Described]:
    """Related records are named with one query for each kind of them."""
    values = (
        (field, values.get(name))
        for entry in entries
        for name, field in _fields(entry).items()
        for values in (entry.before, entry.after)
    )
    names = _names(values, viewer)
    return [Described(entry, _changes(entry, names)) for entry in entries]


def value_text(field: AnyField | None, value: Any, names: Names | None = None) -> str:
    if value is None or value in ("", [], {}):
        return NOTHING
    if isinstance(value, dict):
        count = len(list(_leaves(value, "")))
        return ngettext("%(count)d value", "%(count)d values", count) % {"count": count}
    if field is None:
        return shown(value) if isinstance(value, bool) else str(value)
    if isinstance(field.related_model, type):
        names = _names([(field, value)]) if names is None else names
        return ", ".join(names.get((field.related_model, pk), f"#{pk}") for pk in _listed(value))
    if isinstance(value, list):
        return ", ".join(value_text(None, each) for each in value)
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(field, DateField):
        with suppress(ValidationError):
            value = field.to_python(value)
    # In full: a record of a change must not round it away.
    return number_format(f"{value:.15g}") if isinstance(value, float) else shown(value)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _fields(entry: AuditEntry) -> dict[str, AnyField | None]:
    """The recorded fields that mean something to a reader, in the model's order."""
    model = model_named(entry.model)
    known = {f.attname: f for f in [*model._meta.concrete_fields, *model._meta.many_to_many]} if model else {}
    recorded = {**entry.before, **entry.after}
    return {
        name: known.get(name)
        for name in {**known, **recorded}
        if name in recorded and name != "key" and not name.endswith("_key")
    }


def _names(values: Iterable[tuple[AnyField | None, Any]], viewer: Viewer = WHOLE_FLEET) -> Names:
    wanted: dict[type[Model], set[Any]] = {}
    for field, value in values:
        if field and isinstance(field.related_model, type):
            wanted.setdefault(field.related_model, set()).update(_listed(value))
    names: Names = {}
    for model, ids in wanted.items():
        records = model._base_manager.filter(pk__in=ids).select_related()
        for record in visible(records, viewer) if hasattr(model, "ship_path") else records:
            names[model, record.pk] = str(record)
    return names


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _leaves(inner, f"{path} › {key}")
    else:
        yield path, value


def _changes(entry: AuditEntry, names: Names) -> list[Change]:
    changes = []
    for name, field in _fields(entry).items():
        label = str(capfirst(LABELS.get(name) or (field.verbose_name if field else name.replace("_", " "))))
        before, after = entry.before.get(name), entry.after.get(name)
        if isinstance(before, dict) and isinstance(after, dict):  # Of a nested value, only what differs.
            old, new = dict(_leaves(before, label)), dict(_leaves(after, label))
            paths = [path for path in old | new if old.get(path) != new.get(path)]
            changes += [
                Change(path, value_text(None, old.get(path)), value_text(None, new.get(path))) for path in paths
            ]
        else:
            changes.append(Change(label, value_text(field, before, names), value_text(field, after, names)))
    return [change for change in changes if (change.before, change.after) != (NOTHING, NOTHING)]
