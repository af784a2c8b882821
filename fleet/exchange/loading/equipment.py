"""The equipment table creates ships, manufacturers, models, positions and their units."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files import reading
from fleet.files.reading import Row
from fleet.register.models import (
    EngineType,
    EquipmentClass,
    EquipmentModel,
    Installation,
    Manufacturer,
    Position,
    Series,
    Ship,
    ShipType,
    TimeBasis,
)
from fleet.register.names import NAME_LENGTH, name_key
from fleet.reports.checks import hours_faults
from fleet.reports.ledger import load_ledgers

COLUMNS = {
    **dict.fromkeys(
        ("ship", "tag", "name", "manufacturer", "model", "ship_type", "series", "parent"), reading.text(NAME_LENGTH)
    ),
    **dict.fromkeys(("serial", "country"), reading.text(100)),
    **dict.fromkeys(("class_code", "imo"), reading.text(20)),
    **dict.fromkeys(("installed", "removed", "warranty_until"), reading.day),
    **dict.fromkeys(("hours_at_start", "power_kw"), reading.number),
    "time_basis": reading.one_of({value: value for value in TimeBasis.values}),
    "engine_type": reading.one_of({value: value for value in EngineType.values}),
    "ship_kind": reading.one_of({value: value for value in Ship.Kind.values}),
    "critical": reading.yes_or_no,
}
UNIT_COLUMNS = ("serial", "installed", "removed", "warranty_until", "hours_at_start", "engine_type", "power_kw")


def load(run: Run, rows: Iterable[Row]) -> None:
    loader = _Loader(run)
    for row in rows:
        if run.complete(row, "ship", "tag", "class_code"):
            loader.load(row)
    loader.finish()


class _Loader:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.classes = {entry.code: entry for entry in EquipmentClass.objects.all()}
        self.named: dict[tuple[object, ...], Any] = {}
        self.positions: dict[int, dict[str, Position]] = {}
        self.units: defaultdict[int, list[Installation]] = defaultdict(list)
        self.row_of_unit: dict[int, Row] = {}
        self.changed: dict[Position, Row] = {}
        self.parents: list[tuple[Position, Row]] = []

    def load(self, row: Row) -> None:
        cells = row.cells
        if cells["class_code"] not in self.classes:
            self.run.refuse(row, "class_code", _("“%(class_code)s” is not an equipment class.") % cells)
            return
        position, position_changed = self._position(self._ship(row), row)
        unit = self._same_unit(position, cells)
        values = {"model": self._model(cells, unit), **{name: cells.get(name) for name in UNIT_COLUMNS}}
        if unit is None:
            given = {name: value for name, value in values.items() if value is not None}
            unit = Installation.objects.create(position=position, imported_in=self.run.record, **given)
            self.units[position.pk].append(unit)
            outcome = "created"
        elif (first := self.row_of_unit.get(unit.pk)) and first.cells != cells:
            cause = _("Row %d describes this item too. A later unit needs its own installed date.")
            self.run.refuse(row, "tag", cause % first.number)
            return
        else:
            outcome = "changed" if self.run.update(unit, **values) or position_changed else "unchanged"
        self.row_of_unit[unit.pk] = row
        self.run.counts["equipment"][outcome] += 1
        if outcome != "unchanged":
            self.changed[position] = row
        if "parent" in cells:
            self.parents.append((position, row))

    def finish(self) -> None:
        for position, row in self.parents:
            self._set_parent(position, row)
        for position, row in self.changed.items():
            self._check_succession(position, row)
            self.run.changed_ship_ids.add(position.ship_id)
        known = [p.pk for p in self.changed if p.imported_in_id != self.run.record.pk]
        ledgers = load_ledgers(Position.objects.filter(pk__in=known))
        for position, row in self.changed.items():
            for fault in hours_faults(ledgers[position.pk]):
                self.run.refuse(row, "installed", fault.message)

    def _get_or_create(self, model: Any, name: str | None, **identity: Any) -> Any:
        if name is None:
            return None
        key = (model, name_key(name), *identity.values())
        if key not in self.named:
            defaults = {"name": name, **({"imported_in": self.run.record} if model is Ship else {})}
            self.named[key] = model.objects.get_or_create(key=key[1], defaults=defaults, **identity)[0]
        return self.named[key]

    def _ship(self, row: Row) -> Ship:
        ship: Ship = self._get_or_create(Ship, row.cells["ship"])
        self.run.update(
            ship,
            kind=row.cells.get("ship_kind"),
            imo=row.cells.get("imo"),
            ship_type=self._get_or_create(ShipType, row.cells.get("ship_type")),
            series=self._get_or_create(Series, row.cells.get("series")),
        )
        if ship.pk not in self.positions:
            self.positions[ship.pk] = {p.key: p for p in ship.positions.select_related("equipment_class")}
            for unit in Installation.objects.filter(position__ship=ship).select_related("model__manufacturer"):
                self.units[unit.position_id].append(unit)
        return ship

    def _model(self, cells: dict[str, Any], unit: Installation | None) -> EquipmentModel | None:
        if "model" not in cells and "manufacturer" not in cells:
            return None
        known = unit.model if unit else None
        maker = self._get_or_create(Manufacturer, cells.get("manufacturer")) or (known and known.manufacturer)
        if maker:
            self.run.update(maker, country=cells.get("country"))
        name = cells.get("model", known.name if known else "")
        model: EquipmentModel = self._get_or_create(EquipmentModel, name, manufacturer=maker)
        return model

    def _position(self, ship: Ship, row: Row) -> tuple[Position, bool]:
        values: dict[str, Any] = {
            name: row.cells[name] for name in ("name", "time_basis", "critical") if name in row.cells
        }
        values["equipment_class"] = self.classes[row.cells["class_code"]]
        key = name_key(row.cells["tag"])
        if position := self.positions[ship.pk].get(key):
            return position, self.run.update(position, **values)
        position = Position.objects.create(ship=ship, tag=row.cells["tag"], imported_in=self.run.record, **values)
        self.positions[ship.pk][key] = position
        return position, True

    def _same_unit(self, position: Position, cells: dict[str, Any]) -> Installation | None:
        """A unit is known by its installed date, or by being the only one that the row could mean."""
        units = self.units[position.pk]
        installed, removed = cells.get("installed"), cells.get("removed")
        for unit in units:
            if unit.installed == installed:
                return unit
        if len(units) != 1 or (installed and units[0].installed):
            return None
        unit = units[0]
        follows = installed and unit.removed and unit.removed <= installed
        precedes = removed and unit.installed and removed <= unit.installed
        other_serial = unit.serial and cells.get("serial", unit.serial) != unit.serial
        return None if follows or precedes or other_serial or unit.pk in self.row_of_unit else unit

    def _set_parent(self, position: Position, row: Row) -> None:
        parent = self.positions[position.ship_id].get(name_key(row.cells["parent"]))
        if parent is None or parent == position or parent.parent_id or position.components.exists():
            self.run.refuse(row, "parent", _("“%(parent)s” is not a main item of this ship.") % row.cells)
        elif position.hoursrecord_set.exists() or position.meterreading_set.exists():
            self.run.refuse(row, "parent", _("An item with hours of its own cannot become a component."))
        else:
            self.run.update(position, parent_id=parent.pk)

    def _check_succession(self, position: Position, last_row: Row) -> None:
        units = sorted(self.units[position.pk], key=lambda unit: unit.tenure)
        for unit in units:
            if unit.tenure.end < unit.tenure.start:
                row = self.row_of_unit.get(unit.pk, last_row)
                self.run.refuse(row, "removed", _("The unit is removed before it is installed."))
        for old, new in pairwise(units):
            row = self.row_of_unit.get(new.pk, last_row)
            if old.tenure.end == date.max:
                self.run.update(old, removed=new.installed)
                self.run.warn(row, "installed", _("The unit before this one is taken as removed on this date."))
            elif old.tenure.end > new.tenure.start:
                self.run.refuse(row, "installed", _("Another unit fills this position until %s.") % old.removed)
