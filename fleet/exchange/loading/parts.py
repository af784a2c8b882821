"""The parts table says how many of a part each model holds."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files.reading import Row
from fleet.register.models import EquipmentModel, FittedPart, Part
from fleet.register.names import name_key


def load(run: Run, rows: Iterable[Row]) -> None:
    seen: dict[tuple[int, str], dict[str, Row]] = {}  # by model and name, then by part number
    for row in rows:
        if not run.complete(row, "model", "part", "per_item"):
            continue
        models = EquipmentModel.objects.filter(key=name_key(row.cells["model"]))
        if "manufacturer" in row.cells:
            models = models.filter(manufacturer__key=name_key(row.cells["manufacturer"]))
        if not models and not run.refused_items:  # Else its equipment row may be one of those refused.
            run.refuse(row, "model", _("No equipment is of the model “%(model)s”.") % row.cells)
        for model in models:
            like = seen.setdefault((model.pk, name_key(row.cells["part"])), {})
            first = like.setdefault(row.cells.get("part_number", ""), row)
            if first.cells == row.cells:
                run.counts["parts"][_fit(run, model, row, set(like))] += 1
            else:
                run.refuse(row, "part", _("Row %d lists this part for this model too.") % first.number)


def _fit(run: Run, model: EquipmentModel, row: Row, numbers_met: set[str]) -> str:
    """Parts of one name are told apart by their numbers. A lone one takes the number that its row gives."""
    key = name_key(row.cells["part"])
    named = list(model.parts.filter(part__key=key).select_related("part"))
    fitted = next((one for one in named if one.part.part_number == row.cells.get("part_number", "")), None)
    if fitted is None and len(named) == len(numbers_met) == 1:
        fitted = named[0]
    part_number = row.cells.get("part_number", fitted.part.part_number if fitted else "")
    part, created = Part.objects.get_or_create(key=key, part_number=part_number, defaults={"name": row.cells["part"]})
    if created:
        run.created(part, "part")
    if fitted:
        return "changed" if run.update(fitted, part=part, per_item=row.cells["per_item"]) else "unchanged"
    FittedPart.objects.create(model=model, part=part, per_item=row.cells["per_item"], imported_in=run.record)
    return "created"
