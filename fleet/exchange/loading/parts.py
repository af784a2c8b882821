"""The parts table says how many of a part each model holds."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files import reading
from fleet.files.reading import Row
from fleet.register.models import EquipmentModel, FittedPart, Part
from fleet.register.names import NAME_LENGTH, name_key

COLUMNS = {
    **dict.fromkeys(("model", "manufacturer", "part"), reading.text(NAME_LENGTH)),
    "per_item": reading.count,
    "part_number": reading.text(100),
}


def load(run: Run, rows: Iterable[Row]) -> None:
    seen: dict[tuple[int, str], Row] = {}
    for row in rows:
        if not run.complete(row, "model", "part", "per_item"):
            continue
        models = EquipmentModel.objects.filter(key=name_key(row.cells["model"]))
        if "manufacturer" in row.cells:
            models = models.filter(manufacturer__key=name_key(row.cells["manufacturer"]))
        if not models:
            run.refuse(row, "model", _("No equipment is of the model “%(model)s”.") % row.cells)
        for model in models:
            first = seen.setdefault((model.pk, name_key(row.cells["part"])), row)
            if first.cells == row.cells:
                run.counts["parts"][_fit(run, model, row)] += 1
            else:
                run.refuse(row, "part", _("Row %d lists this part for this model too.") % first.number)


def _fit(run: Run, model: EquipmentModel, row: Row) -> str:
    key = name_key(row.cells["part"])
    fitted = model.parts.filter(part__key=key).first()
    part_number = row.cells.get("part_number", fitted.part.part_number if fitted else "")
    part = Part.objects.get_or_create(key=key, part_number=part_number, defaults={"name": row.cells["part"]})[0]
    if fitted:
        return "changed" if run.update(fitted, part=part, per_item=row.cells["per_item"]) else "unchanged"
    FittedPart.objects.create(model=model, part=part, per_item=row.cells["per_item"], imported_in=run.record)
    return "created"
