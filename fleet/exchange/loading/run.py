"""What the loaders of one import share."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.exchange.models import Import
from fleet.files.reading import Problem, Row
from fleet.register.models import Position, Ship
from fleet.register.names import name_key


@dataclass
class Run:
    record: Import
    user: User | None
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    counts: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    changed_ship_ids: set[int] = field(default_factory=set)
    _positions: dict[str, dict[str, Position] | None] = field(default_factory=dict)

    def refuse(self, row: Row, column: str, cause: str) -> None:
        self.problems.append(row.problem(column, cause))

    def warn(self, row: Row, column: str, cause: str) -> None:
        self.warnings.append(row.problem(column, cause))

    def complete(self, row: Row, *columns: str) -> bool:
        missing = [column for column in columns if column not in row.cells]
        for column in missing:
            self.refuse(row, column, _("This cell is required."))
        return not missing

    def update(self, record: Model, **values: Any) -> bool:
        """Apply and audit the values that are given and differ. An empty cell changes nothing."""
        changes = {name: v for name, v in values.items() if v is not None and getattr(record, name) != v}
        if not changes:
            return False
        before = audit.snapshot(record)
        for name, value in changes.items():
            setattr(record, name, value)
        record.save()
        audit.record_saved(record, before, user=self.user, import_id=self.record.pk)
        return True

    def position(self, row: Row) -> Position | None:
        """The position that a row of hours or failures names; None after saying why there is none."""
        if not self.complete(row, "ship", "tag"):
            return None
        ship_key = name_key(row.cells["ship"])
        if ship_key not in self._positions:
            ship = Ship.objects.filter(key=ship_key).first()
            self._positions[ship_key] = {p.key: p for p in ship.positions.all()} if ship else None
        positions = self._positions[ship_key]
        if positions is None:
            self.refuse(row, "ship", _("“%(ship)s” is not in the register or the equipment table.") % row.cells)
            return None
        position = positions.get(name_key(row.cells["tag"]))
        if position is None:
            self.refuse(row, "tag", _("“%(ship)s” has no item “%(tag)s”.") % row.cells)
        return position
