"""The accepted records as the import tables, which load back unchanged; and the tables' empty templates."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.db.models.functions import Coalesce, NullIf
from django.utils.translation import gettext as _

from fleet.exchange.kinds import (
    CLASSES_SHEET,
    EQUIPMENT,
    FAILURES,
    FIELDS,
    GUIDE_SHEET,
    HOURS_TABLE,
    JOBS,
    MEASUREMENTS,
    PARTS,
    RATES,
    TABLES,
    Kind,
)
from fleet.exchange.loading.equipment import POSITION_COLUMNS
from fleet.exchange.loading.jobs import SAME_NAME
from fleet.exchange.loading.measurements import FIELD_OF_COLUMN as MEASURED
from fleet.exchange.loading.units import COLUMNS as UNIT_COLUMNS
from fleet.exchange.vocabulary import CODE_LISTS, entries
from fleet.files.reading import limits
from fleet.files.spreadsheets import CellTooLong, Sheet, guard, to_xlsx
from fleet.register.models import ExchangeRate, FittedPart, Installation, Ship
from fleet.register.money import company_currency
from fleet.reports.linking import STAND_INS
from fleet.reports.models import FailureAct, HoursRecord, MaintenanceRecord, Measurement, MeterReading, Status
from fleet.reports.models.jobs import JOB_FIELDS
from fleet.reports.parts_used import parts_text

SHEET_ROWS = 1_048_575
OF_POSITION = {"ship": "position__ship__name", "tag": "position__tag"}
PATHS: dict[str, dict[str, Any]] = {
    "equipment": OF_POSITION
    | {name: name for name in UNIT_COLUMNS}
    | {name: f"position__{name}" for name in POSITION_COLUMNS}
    | {
        "class_code": "position__equipment_class__code",
        "parent": "position__parent__tag",
        "manufacturer": "model__manufacturer__name",
        "country": "model__manufacturer__country",
        "model": "model__name",
        "ship_type": "position__ship__ship_type__name",
        "series": "position__ship__series__name",
        "imo": "position__ship__imo",
        "day_rate": "position__ship__day_rate",
        "ship_kind": "position__ship__kind",
    },
    "periods": OF_POSITION | {name: name for name in ("start", "end", "hours")},
    "readings": OF_POSITION
    | {name: name for name in ("date", "meter", "new_meter")}
    | {"reset": NullIf("restarted", False)},
    "failures": OF_POSITION
    | {name: name for name in SAME_NAME}
    | {column: f"{code_list}__code" for column, code_list in CODE_LISTS.items()}
    | {
        "tag": Coalesce("component__tag", "position__tag"),
        "act": "number",
        "position": "part_position",
        "serial": "installation__serial",
        "consequence": "consequence__name_en",
    },
    "jobs": OF_POSITION
    | {name: name for name in ("date", "kind", "work", "description", "result", "labour_hours", *JOB_FIELDS)}
    | {"tag": Coalesce("component__tag", "position__tag"), "hours_at_failure": "item_hours", "reason": "why_done"}
    | {"position": "part_position", "restoration_hours": "duration_hours"},
    "measurements": OF_POSITION | MEASURED,
    "rates": {name: name for name in ("currency", "rate", "date")},
    "parts": {
        "model": "model__name",
        "manufacturer": "model__manufacturer__name",
        "part": "part__name",
        "per_item": "per_item",
        "part_number": "part__part_number",
    },
}


def _sources(kind: Kind, ships: QuerySet[Ship]) -> list[tuple[QuerySet[Any], dict[str, Any]]]:
    units = Installation.objects.filter(position__ship__in=ships)
    accepted: dict[str, Any] = {"position__ship__in": ships, "status": Status.ACCEPTED}
    if kind is EQUIPMENT:
        return [(units.order_by("position", "installed", "pk"), PATHS["equipment"])]
    if kind is HOURS_TABLE:
        return [
            (HoursRecord.objects.filter(**accepted).order_by("position", "start"), PATHS["periods"]),
            (MeterReading.objects.filter(**accepted).order_by("position", "date"), PATHS["readings"]),
        ]
    if kind is FAILURES:
        return [
            (
                FailureAct.objects.filter(**accepted).exclude(STAND_INS, ruled_out_reason="").order_by("pk"),
                PATHS["failures"],
            )
        ]
    if kind is JOBS:
        return [(MaintenanceRecord.objects.filter(**accepted).order_by("pk"), PATHS["jobs"])]
    if kind is MEASUREMENTS:
        return [(Measurement.objects.filter(position__ship__in=ships).order_by("pk"), PATHS["measurements"])]
    if kind is RATES:
        return [(ExchangeRate.objects.order_by("currency", "date"), PATHS["rates"])]
    assert kind is PARTS
    fitted = FittedPart.objects.filter(model__in=units.values("model")).exclude(model__name="")
    return [(fitted.order_by("pk"), PATHS["parts"])]


def sheet(kind: Kind, ships: QuerySet[Ship]) -> Sheet:
    sources = _sources(kind, ships)
    columns = [column for column in kind.columns if any(column in paths for _rows, paths in sources)]

    def rows() -> Iterator[list[object]]:
        for records, paths in sources:
            for values in records.values_list(*paths.values()).iterator(chunk_size=5000):
                cells = dict(zip(paths, values, strict=True))
                yield [_cell(cells.get(column)) for column in columns]
        company = company_currency() if kind is RATES else ""
        if company and not ExchangeRate.objects.filter(currency=company).exists():
            yield [company, 1.0, None]  # The rate of 1 is how an import learns the company's currency.

    return Sheet(kind.name, columns, rows())


def _cell(value: object) -> object:
    if isinstance(value, list):
        return parts_text(value)
    return ("yes" if value else "no") if isinstance(value, bool) else value


def workbook(ships: QuerySet[Ship]) -> bytes:
    """Raises `ValidationError` if it would be too large to load back."""
    sheets = [sheet(kind, ships) for kind in TABLES]
    heights = [sum(records.count() for records, _paths in _sources(kind, ships)) for kind in TABLES]
    cells = sum((height + 1) * len(one.headings) for height, one in zip(heights, sheets, strict=True))
    if max(heights) > SHEET_ROWS or cells > limits.WORKBOOK_CELLS:
        raise ValidationError(_("There are too many records for one workbook. Export the tables as CSV."))
    try:
        return to_xlsx(sheets, whole_cells=True)
    except CellTooLong as error:
        raise ValidationError(_("The text at %s is too long for Excel. Export the tables as CSV.") % error) from error


def csv_chunks(table: Sheet) -> Iterator[bytes]:
    """Streamed, since hours run to millions of rows."""
    yield "\ufeff".encode() + _csv([table.headings])
    rows = iter(table.rows)
    while chunk := list(islice(rows, 5000)):
        yield _csv(chunk)


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(map(_text, row) for row in rows)
    return out.getvalue().encode()


def _text(value: object) -> object:
    if isinstance(value, float):
        figures = repr(value).removesuffix(".0")
        # With a fourth decimal, 1.125 cannot be taken for a thousand and more.
        return f"{figures}0" if re.fullmatch(r"\d{1,3}\.\d{3}", figures) else figures
    return guard(value) if isinstance(value, str) else value


def template(kind: Kind) -> Sheet:
    return Sheet(kind.name, kind.usual, [])


def template_workbook() -> bytes:
    """The tables, with a guide and the classes on sheets that the import passes over."""
    guide = [
        [kind.name, column, _meaning(column), _requirement(kind, column), FIELDS[column].example]
        for kind in TABLES
        for column in kind.usual
    ]
    titles = [_("Sheet"), _("Heading"), _("Meaning"), _("Needed"), _("Example")]
    classes = [[entry.label] for entry in entries("class_code")]
    help_sheets = [Sheet(GUIDE_SHEET, titles, guide), Sheet(CLASSES_SHEET, [_("Equipment classes")], classes)]
    return to_xlsx([*map(template, TABLES), *help_sheets])


def _meaning(column: str) -> str:
    label = str(FIELDS[column].label)
    is_coded = column == "class_code" or column in CODE_LISTS
    return _("%(column)s, by code or name") % {"column": label} if is_coded else label


def _requirement(kind: Kind, column: str) -> str:
    needed = [column in columns for columns in kind.known_by]
    return _("always") if all(needed) else _("in one of the layouts") if any(needed) else ""
