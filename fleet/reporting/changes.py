"""A correction's before and after, field by field, in the words of the document's form."""

from collections.abc import Iterator
from typing import Any

from django.utils.functional import cached_property
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.history import Change
from fleet.register.models import Position
from fleet.reporting import facts
from fleet.reports.content import correction_pairs
from fleet.reports.differences import Pair, content_of
from fleet.reports.models import FailureAct, HoursRecord, TechnicalReport
from fleet.reports.models.acts import ShipPart
from fleet.reports.numbering import part_of_ship
from fleet.reports.parts_used import parts_text
from fleet.web.numbers import NOTHING, exact


class Correction:
    """A revision after the first."""

    def __init__(self, document: FailureAct | TechnicalReport) -> None:
        self.document = document

    @cached_property
    def changes(self) -> list[Change]:
        changes = [change for pair in correction_pairs(self.document) for change in _changes(pair)]
        if isinstance(self.document, FailureAct) and isinstance(self.document.replaces, FailureAct):
            old, new = (
                ", ".join(act.attachments.order_by("name").values_list("name", flat=True)) or NOTHING
                for act in (self.document.replaces, self.document)
            )
            changes.append(Change(_("Photos and documents"), old, new))
        return [change for change in changes if change.before != change.after]


def _changes(pair: Pair) -> Iterator[Change]:
    old, new = pair
    record = old or new
    if isinstance(record, HoursRecord):
        label = f"{record.position.tag} · {_('Hours in the quarter')}"
        yield Change(label, _text(old, "hours"), _text(new, "hours"))
    elif old and new:
        for name in pair.changed:
            yield Change(" · ".join([*_place(old), _label(old, name)]), _text(old, name), _text(new, name))
    else:
        yield Change(" · ".join(_place(record)), _summary(old), _summary(new))


def _place(record: Any) -> list[str]:
    if isinstance(record, FailureAct | TechnicalReport):
        return []
    subject = f"{record.position.tag}, {exact(record.date)}" if hasattr(record, "position") else record.part_name
    return [str(capfirst(record._meta.verbose_name)), subject]


def _label(record: Any, name: str) -> str:
    return str(capfirst(record._meta.get_field(name).verbose_name))


def _summary(line: Any) -> str:
    """Of a line that was added or removed."""
    if line is None:
        return NOTHING
    given = [name for name, value in content_of(line).items() if value not in (None, "") and value is not False]
    named_already = ("position", "date", "part_name")
    return "; ".join(f"{_label(line, name)}: {_text(line, name)}" for name in given if name not in named_already)


def _text(record: Any, name: str) -> str:
    if record is None:
        return NOTHING
    if name == "ship_part":  # Sending fills in an empty one, which is no change by the author.
        part = part_of_ship(record)
        return str(ShipPart(part).label) if part else NOTHING
    if record._meta.get_field(name).choices:
        return exact(getattr(record, f"get_{name}_display")())
    if name == "parts_used":
        return exact(parts_text(record.parts_used))
    value = facts.value_of(record, name) if isinstance(record, FailureAct) else getattr(record, name)
    return f"{value.tag} {value.name}".strip() if isinstance(value, Position) else exact(value)
