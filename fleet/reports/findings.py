"""What the automatic checks say about a document."""

from collections.abc import Iterable
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Model


class Finding(NamedTuple):
    """A fault stops a document; a doubt is only shown. `subject` is the line or document at issue."""

    blocking: bool
    message: str
    subject: Model | None = None
    field: str = ""
    records_url: str = ""  # the records behind a figure in the message

    @property
    def tone(self) -> str:
        return "bad" if self.blocking else "warn"


def fault(message: str, subject: Model | None = None, field: str = "") -> Finding:
    return Finding(True, message, subject, field)


def doubt(message: str, subject: Model | None = None, field: str = "") -> Finding:
    return Finding(False, message, subject, field)


class Faulty(ValidationError):
    """Keeps the findings, so that a form or a workbook can show each at its place."""

    def __init__(self, faults: list[Finding]) -> None:
        super().__init__([ValidationError(finding.message) for finding in faults])
        self.faults = faults


def refuse_faults(findings: Iterable[Finding]) -> None:
    if faults := [finding for finding in findings if finding.blocking]:
        raise Faulty(faults)


def field_faults(record: Model, exclude: Iterable[str] = ()) -> list[Finding]:
    """The record's own validators. Its relations are left to the caller, which saves a query for each."""
    relations = [field.name for field in record._meta.concrete_fields if field.is_relation]
    try:
        record.clean_fields(exclude={*relations, *exclude})
    except ValidationError as error:
        labels = {field.name: field.verbose_name for field in record._meta.concrete_fields}
        return [
            fault(f"{labels[name]}: {text}", record, name)
            for name, texts in error.message_dict.items()
            for text in texts
        ]
    return []
