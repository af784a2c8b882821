"""The workbook's sheets. Hidden keys mark every column, so that names, order and language do not matter."""

import hashlib
from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.reporting.entry.acts import CONDITIONS, act_fields, spare_fields
from fleet.reporting.entry.fields import Count, field_for
from fleet.reporting.entry.lists import Lists
from fleet.reporting.entry.reports import OF_THE_JOB, hours_fields, line_fields
from fleet.reporting.entry.rows import Fields, Row
from fleet.reporting.facts import field_number
from fleet.reports.models import ForcedStop
from fleet.reports.models.jobs import JOB_FIELDS

FORMAT = "1"
ABOUT, HEAD = "about", "head"  # Their keys stand in a hidden column, and their values under the mark.
VALUE_MARK = "#value"
# Workbooks that are already at sea lack these columns. They are then neither read nor part of a fingerprint.
ADDED_LATER = {"acts": JOB_FIELDS, "maintenance": tuple(OF_THE_JOB)}


class Section(NamedTuple):
    title: str
    advice: str
    fields: Fields


def key_of(section: str, name: str) -> str:
    return f"#{section}.{name}"


def _numbered(fields: Fields) -> Fields:
    """The sheet stands in for form ED-5.1, so its headings carry that form's numbers."""
    for name, field in fields.items():
        if number := field_number("conditions" if name in CONDITIONS else name):
            field.label = f"{field.label} ({number})"
    return fields


def sections(lists: Lists) -> dict[str, Section]:
    item = field_for(ForcedStop, "position", lists, label=_("Item"))
    return {
        "hours": Section(
            _("Hours"),
            _(
                "Give each item's hours or its meter. Enter 0 if it did not run; "
                "an empty line means that the hours are not known."
            ),
            {"position": item, **hours_fields()},
        ),
        "readings": Section(
            _("Replaced meters"),
            _(
                "For a replacement give the old meter's last reading and the new meter's first. "
                "The reading at the end of the quarter is then the new meter's."
            ),
            line_fields("readings", lists),
        ),
        "acts": Section(
            _("Failure acts"),
            _(
                "One row for each failure. Keep each act on its own row number. "
                "Item, date, symptom, cause and the officer's name are enough."
            ),
            {"row": Count(label=_("Row no.")), **_numbered(act_fields(lists))},
        ),
        "act_spares": Section(
            _("Spares for acts"),
            _("What the repair took from the ship's stock, or will take."),
            {"row": Count(label=_("The act's row no.")), **spare_fields(lists)},
        ),
        "stops": Section(
            _("Forced stops"),
            _("Each needs its own failure act, for the same item and day."),
            line_fields("stops", lists),
        ),
        "degradations": Section(
            _("Degradations"),
            _("What still works but needs repair, and what failed only because something else did."),
            line_fields("degradations", lists),
        ),
        "maintenance": Section(
            _("Maintenance"),
            _("Name the work: “per schedule” or “repair” will not do. Repairing a failure belongs in its act."),
            line_fields("maintenance", lists),
        ),
        "spares": Section(
            _("Spares wanted"),
            _("For planned work and stock. Spares used up on a failure belong in its act."),
            line_fields("spares", lists),
        ),
    }


def fingerprint(rows: Iterable[Row], ignore: Collection[str] = ()) -> str:
    """Of what the rows mean, whatever their order, spelling or language."""

    def meaning(row: Row) -> str:
        values = {name: value.pk if isinstance(value, Model) else value for name, value in row.read().items()}
        given = sorted((name, str(value)) for name, value in values.items() if name not in ignore)
        item = getattr(row, "item", None)
        return repr((item and item.pk, given, sorted(row.errors))) if any(map(row.text, row.fields)) else ""

    return hashlib.sha256(repr(sorted(filter(None, map(meaning, rows)))).encode()).hexdigest()
