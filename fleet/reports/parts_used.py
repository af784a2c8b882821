"""A job's parts as one line of text, for a form's field or a sheet's cell: 2 × Gasket [G-17]; Injector."""

import csv
import io
import re
from typing import Any

from django.core.exceptions import ValidationError

from fleet.files import reading
from fleet.reports.models.jobs import validate_parts_used

PartsUsed = list[dict[str, Any]]
_LINE = re.compile(r"(?:(\d+(?:[.,]\d+)?|\?) ?(?:×|\*|[xх] ) ?)?(.+?)(?: \[([^\[\]]*)\])?", re.S)


def part_used(part: str, part_number: str = "", quantity: float | None = None) -> dict[str, Any]:
    return {"part": part, "part_number": part_number, "quantity": quantity}


def parts_text(lines: PartsUsed | None) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=";", lineterminator="").writerow(
        f"{' ' if place else ''}{_line_text(line)}" for place, line in enumerate(lines or [])
    )
    return out.getvalue()


def _line_text(line: dict[str, Any]) -> str:
    name, number, quantity = line["part"], line.get("part_number", ""), line.get("quantity")
    if quantity is None and _parsed(name) == part_used(name) and not number:
        return str(name)
    # Both marks are written where the name itself could be taken for one of them.
    bracket = f" [{number}]" if number or name.endswith("]") else ""
    return f"{'?' if quantity is None else f'{quantity:.10g}'} × {name}{bracket}"


def _parsed(text: str) -> dict[str, Any]:
    match = _LINE.fullmatch(text)
    assert match
    quantity = None if match[1] in (None, "?") else float(match[1].replace(",", "."))
    return part_used(match[2], match[3] or "", quantity)


def read_parts(text: str) -> PartsUsed | None:
    """Raises `ValueError`."""
    flat = " ".join(reading.text(100_000)(text).splitlines())
    cells = next(csv.reader([flat], delimiter=";", skipinitialspace=True), [])
    lines = [_parsed(cell.strip()) for cell in cells if cell.strip()]
    try:
        validate_parts_used(lines)
    except ValidationError as error:
        raise ValueError(error.messages[0]) from None
    return lines or None
