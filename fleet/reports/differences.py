"""What differs between two states of a document: between a draft and its form, or a revision and the one before."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import Model

NOT_CONTENT = {"id", "status", "report", "act", "ship", "number", "ruled_out_reason", "claim_state", "claim_note"}


class Pair(NamedTuple):
    """One record in both states. A line that was added has no `old`, and one that was removed no `new`."""

    old: Any
    new: Any

    @property
    def changed(self) -> list[str]:
        """The names of the fields that differ."""
        old, new = (content_of(record) if record else {} for record in self)
        return [name for name in old | new if not (old and new) or old[name] != new[name]]


def content_of(record: Model) -> dict[str, object]:
    """What its author wrote, apart from what the office and the product add."""
    fields = (field for field in record._meta.concrete_fields if field.editable and field.name not in NOT_CONTENT)
    return {field.name: getattr(record, field.attname) for field in fields}


def _whole(line: Model) -> str:
    return repr([float(value) if isinstance(value, int) else value for value in content_of(line).values()])


def _subject(line: Model) -> object:
    return getattr(line, "position_id", None) or getattr(line, "part_name", None)


def _occasion(line: Model) -> object:
    return _subject(line), getattr(line, "date", None)


def paired(old: Sequence[Model], new: Sequence[Model]) -> Iterator[Pair]:
    """Lines have no identity in a form, so equal ones pair first, then those of one item and day, then of one item."""
    unmatched, waiting = list(old), list(new)
    for likeness in (_whole, _occasion, _subject):
        known, left = list(map(likeness, unmatched)), []
        for line in waiting:
            if (key := likeness(line)) in known:
                index = known.index(key)
                del known[index]
                yield Pair(unmatched.pop(index), line)
            else:
                left.append(line)
        waiting = left
    yield from (Pair(None, line) for line in waiting)
    yield from (Pair(line, None) for line in unmatched)
