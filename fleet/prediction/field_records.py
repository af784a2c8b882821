"""The fleet's own record of a model, or of one part of it."""

from dataclasses import dataclass

from fleet.accounts.scoping import Viewer
from fleet.indicators.figures import Indicator, indicators
from fleet.indicators.wording import scope_notes
from fleet.register.models import EquipmentModel
from fleet.rollups.scope import resolve
from fleet.rollups.selection import NOT_STATED, Selection


@dataclass(frozen=True)
class FieldRecord:
    figures: Indicator
    notes: list[str]


def model_label(model: EquipmentModel, part: str = "") -> str:
    label = f"{model.manufacturer or ''} {model}".strip()
    return f"{label} / {part}" if part else label


def filters_of(model: EquipmentModel) -> dict[str, str]:
    maker = model.manufacturer.name if model.manufacturer else NOT_STATED
    return {"model": model.name or NOT_STATED, "manufacturer": maker}


def field_record(
    model: EquipmentModel, part: str, viewer: Viewer, selection: Selection | None = None
) -> FieldRecord | None:
    """In running hours if any are reported, else in calendar hours; None with neither.

    Raises `ValidationError` for a part that nothing names.
    """
    scope = resolve((selection or Selection()).where(filters_of(model) | {"part": part}), viewer)
    figures = next((row for row in indicators(scope) if row.rate), None)
    return FieldRecord(figures, scope_notes(scope)) if figures else None
