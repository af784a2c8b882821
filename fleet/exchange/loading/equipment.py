"""The equipment table creates ships, manufacturers, models, positions and their units."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from fleet.database.bulk import insert_rows
from fleet.exchange.loading import units
from fleet.exchange.loading.classes import Classes
from fleet.exchange.loading.run import Run
from fleet.exchange.loading.spool import spooled
from fleet.exchange.lookalikes import lookalikes
from fleet.files.reading import Row
from fleet.register.changes import lock_ships
from fleet.register.models import Installation, Position, Series, Ship, ShipType
from fleet.register.names import name_key

POSITION_COLUMNS = (
    "name",
    "time_basis",
    "critical",
    "sfi_code",
    "iso_14224_code",
    "test_interval_days",
    "redundant_group",
)
RowsByTag = dict[str, list[Row]]


def load(run: Run, rows: Iterable[Row]) -> None:
    loader = _Loader(run)
    complete = (loader.names.note(row) for row in rows if run.complete(row, "ship", "tag"))
    with spooled((name_key(row.cells["ship"]), row) for row in complete) as spool:
        loader.names.ask_about_spellings()
        lock_ships(Ship.objects.filter(key__in=spool.keys).values_list("pk", flat=True))
        for key in run.each_ship(spool.keys, _("Loading equipment: %(done)d of %(all)d ships…")):
            loader.load_ship(spool.take(key))
            run.update_statistics("equipment", Ship, Position, Installation)
    run.forget_places()


class _Loader:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.names = units.Names(run)
        self.classes = Classes(run)

    def load_ship(self, rows: list[Row]) -> None:
        run, ship = self.run, self._ship(rows)
        positions = {position.key: position for position in ship.positions.all()}
        by_tag: defaultdict[str, list[Row]] = defaultdict(list)
        for row in rows:
            key = name_key(row.cells["tag"])
            by_tag[key if key in positions else name_key(run.tag_meant(ship.name, row.cells["tag"]))].append(row)
        changed = self._positions(ship, positions, by_tag)
        positions = {position.key: position for position in ship.positions.all()}
        changed |= self._parents(positions, by_tag)

        stored: defaultdict[int, list[Installation]] = defaultdict(list)
        for unit in Installation.objects.filter(position__ship=ship).select_related("model__manufacturer"):
            stored[unit.position_id].append(unit)
        new: list[Installation] = []
        for key, own in by_tag.items():
            filling = units.Succession(run, self.names, positions[key], stored[positions[key].pk])
            outcomes = filling.load(own)
            if key in changed and set(outcomes) == {"unchanged"}:
                outcomes[-1] = "changed"
            run.counts["equipment"].update(outcomes)
            if set(outcomes) - {"unchanged"}:
                run.changed_ship_ids.add(ship.pk)
            new += filling.new
        columns = ("position_id", "model_id", "imported_in_id", *units.COLUMNS)
        insert_rows(Installation, columns, ([getattr(unit, name) for name in columns] for unit in new))

    def _ship(self, rows: list[Row]) -> Ship:
        given: dict[str, Row] = {}
        for row in rows:
            for column in ("ship_kind", "imo", "ship_type", "series", "day_rate"):
                if column in row.cells:
                    first = given.setdefault(column, row)
                    if (
                        row.cells[column] != first.cells[column]
                        and len({name_key(str(r.cells[column])) for r in (row, first)}) > 1
                    ):
                        cause = _("Row %(row)d gives this ship “%(value)s” here.")
                        self.run.refuse(row, column, cause % {"row": first.number, "value": first.cells[column]})
        cells = {column: row.cells[column] for column, row in given.items()}
        values = {
            "kind": cells.get("ship_kind"),
            "imo": cells.get("imo"),
            "day_rate": cells.get("day_rate"),
            "ship_type": self.names.get(ShipType, "ship_type", cells.get("ship_type")),
            "series": self.names.get(Series, "series", cells.get("series")),
        }
        name = rows[0].cells["ship"]
        if ship := Ship.objects.filter(key=name_key(name)).first():
            if self.run.update(ship, **values):
                self.run.changed_ship_ids.add(ship.pk)
            return ship
        self.run.new_names["ship"].append(name)
        stated = {field: value for field, value in values.items() if value is not None}
        return Ship.objects.create(name=name, imported_in=self.run.record, **stated)

    def _positions(self, ship: Ship, stored: dict[str, Position], by_tag: RowsByTag) -> set[str]:
        """Create and update them. Returns the keys of those updated."""
        changed, new = set(), []
        for key, rows in by_tag.items():
            cells: dict[str, Any] = {}
            for row in sorted(rows, key=lambda row: row.cells.get("installed", date.min)):
                cells |= row.cells  # The latest unit's row describes the position.
            values = {name: cells[name] for name in POSITION_COLUMNS if name in cells}
            if "class_code" in cells or key not in stored:
                values["equipment_class_id"] = self.classes.of(
                    rows[-1], cells, stored[key].equipment_class_id if key in stored else None
                )
            if key not in stored:
                tag = next((r.cells["tag"] for r in rows if name_key(r.cells["tag"]) == key), None)
                tag = tag or self.run.tag_meant(ship.name, cells["tag"])
                new.append(Position(ship_id=ship.pk, tag=tag, key=key, imported_in_id=self.run.record.pk, **values))
            elif self.run.update(stored[key], **values):
                changed.add(key)
        columns = ("ship_id", "tag", "key", "imported_in_id", "equipment_class_id", *POSITION_COLUMNS)
        insert_rows(Position, columns, ([getattr(position, name) for name in columns] for position in new))
        for like in lookalikes("tag", [position.tag for position in new], [p.tag for p in stored.values()]):
            self.run.questions.ask("tag", like.name, like.like, suggested=False)
        return changed

    def _main_item(self, positions: dict[str, Position], by_tag: RowsByTag, row: Row) -> Position | None:
        """The top of the row's chain of parents. The register has two levels, where an export may have many."""
        key, passed = "", set[str]()
        while "parent" in row.cells and key not in passed:
            passed.add(key)
            key = name_key(row.cells["parent"])
            key = key if key in positions else name_key(self.run.tag_meant(row.cells["ship"], key))
            row = by_tag[key][-1] if key in by_tag else Row("", 0, {})
        return None if key in passed else positions.get(key)

    def _parents(self, positions: dict[str, Position], by_tag: RowsByTag) -> set[str]:
        changed = set()
        for key, row in ((key, row) for key, rows in by_tag.items() for row in rows if "parent" in row.cells):
            position, parent = positions[key], self._main_item(positions, by_tag, row)
            if parent and position.parent_id == parent.pk:
                continue
            if parent is None or parent == position or parent.parent_id or position.components.exists():
                self.run.refuse(row, "parent", _("“%(parent)s” is not a main item of this ship.") % row.cells)
            elif position.imported_in_id == self.run.record.pk:
                position.parent = parent
                if "time_basis" not in row.cells:
                    position.time_basis = parent.time_basis
                position.save(update_fields=["parent", "time_basis"])
            elif position.failureact_set.exists() or position.maintenancerecord_set.exists():
                self.run.refuse(row, "parent", _("An item with failures or jobs of its own cannot become a component."))
            elif self.run.update(position, parent_id=parent.pk):
                changed.add(key)
        return changed
