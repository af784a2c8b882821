"""Rows of fields within the typed mapping. A row's names begin with its section and index: `stops-0-date`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Model

from fleet.reporting.entry.fields import TypedField

Typed = Mapping[str, str]
Fields = dict[str, TypedField]


class Row(forms.Form):
    title = ""

    def __init__(self, fields: Fields, typed: Typed | None, prefix: str | None = None) -> None:
        super().__init__(typed, prefix=prefix, use_required_attribute=False)
        self.fields.update(fields)
        self.entries = fields
        self.records: list[Model] = []  # what was read from it

    def text(self, name: str) -> str:
        text: str = self.data.get(self.add_prefix(name), "")
        return text

    def label(self, name: str) -> str:
        return " · ".join(filter(None, [self.title, str(self.fields[name].label) if name in self.fields else ""]))

    @property
    def folded(self) -> list[forms.BoundField]:
        return [self[name] for name, field in self.entries.items() if field.folded]

    @property
    def unfolds(self) -> bool:
        return any(field.errors or field.value() for field in self.folded)

    def read(self) -> dict[str, Any]:
        """The values that can be read. The others are in `errors`."""
        self.is_valid()
        return self.cleaned_data


def texts_of(fields: Fields, values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    texts = {name: field.text_of(values[name]) for name, field in fields.items() if name in values}
    return {f"{prefix}-{name}" if prefix else name: text for name, text in texts.items() if text}


def values_of(record: Model, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names if hasattr(record, name)}


@dataclass
class Lines:
    """Any number of like rows. An empty one is ignored."""

    name: str
    fields: Fields
    typed: Typed

    def __post_init__(self) -> None:
        pattern = re.compile(rf"{self.name}-(0|[1-9]\d{{0,5}})-(\w+)", re.ASCII)
        matches = (pattern.fullmatch(name) for name, text in self.typed.items() if text)
        indexes = sorted({int(match[1]) for match in matches if match and match[2] in self.fields})
        self.rows = [Row(self.fields, self.typed, f"{self.name}-{index}") for index in indexes]
        self.next_index = max(indexes, default=-1) + 1

    @property
    def shown(self) -> Sequence[Row]:
        """With an empty row to type into."""
        return [*self.rows, Row(self.fields, None, f"{self.name}-{self.next_index}")]

    @property
    def pattern(self) -> Row:
        return Row(self.fields, None, f"{self.name}-INDEX")


def differences(stored: Sequence[Row], typed: Sequence[Row]) -> list[tuple[str, str, str]]:
    """Each field that differs: its label, what is stored, and what was typed."""
    labels: dict[str, str] = {}

    def texts(rows: Sequence[Row]) -> dict[str, str]:
        found = {}
        for row in rows:
            for name, field in row.entries.items():
                labels[row.add_prefix(name)] = row.label(name)
                value = field.cell_of(row.text(name))
                found[row.add_prefix(name)] = value if isinstance(value, str) else field.text_of(value)
        return found

    theirs, mine = texts(stored), texts(typed)
    pairs = ((label, theirs.get(name, ""), mine.get(name, "")) for name, label in labels.items())
    return [(label, old, new) for label, old, new in pairs if old != new]
