"""The failures table becomes accepted failure acts."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files import reading
from fleet.files.reading import Row
from fleet.register.changes import lock_ships
from fleet.register.models import Code, CodeList, Position
from fleet.register.names import NAME_LENGTH, name_key
from fleet.reports.checks import condition_digits, conditions_fault, failure_doubts, failure_fault
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, Status

COLUMNS = {
    **dict.fromkeys(("ship", "tag", "part", "consequence"), reading.text(NAME_LENGTH)),
    **dict.fromkeys(("act", "symptom_code", "cause_code", "conditions"), reading.text(50)),
    **dict.fromkeys(("position", "serial"), reading.text(100)),
    **dict.fromkeys(("hours_at_failure", "restoration_hours", "labour_hours"), reading.number),
    "date": reading.day,
    "kind": reading.one_of({value: value for value in FailureAct.Kind.values}),
    "count": reading.count,
    "replaced": reading.yes_or_no,
    "description": reading.text(20_000),
}
SAME_NAME = ("date", "hours_at_failure", "kind", "count", "part", "replaced", "conditions", "description")
FIELDS = {name: name for name in (*SAME_NAME, "restoration_hours", "labour_hours")} | {
    "act": "number",
    "position": "part_position",
}
CODES = {"symptom_code": CodeList.SYMPTOM, "cause_code": CodeList.CAUSE}
Values = dict[str, Any]


def load(run: Run, rows: Iterable[Row]) -> None:
    reader = _Reader(run)
    by_ship: defaultdict[int, list[tuple[Row, Values]]] = defaultdict(list)
    for row in rows:
        if (position := run.position(row)) and (values := reader.values(row, position)):
            by_ship[position.ship_id].append((row, values))
    lock_ships(by_ship)
    for ship_id, acts in by_ship.items():
        _load_ship(run, ship_id, acts)


class _Reader:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.digits = condition_digits()
        codes = list(Code.objects.filter(heading=False))
        self.codes = {(code.code_list, code.code): code.pk for code in codes}
        self.consequences = {
            name_key(name): code.pk
            for code in codes
            if code.code_list == CodeList.CONSEQUENCE
            for name in (code.code, code.name_en, code.name_ru)
        }

    def values(self, row: Row, position: Position) -> Values | None:
        cells, known = row.cells, len(self.run.problems)
        values: Values = {"kind": FailureAct.Kind.FAILURE.value, "count": 1}
        values |= {field: cells[column] for column, field in FIELDS.items() if column in cells}
        values["position_id"] = position.parent_id or position.pk
        if position.parent_id:
            values["component_id"] = position.pk
        elif "serial" in cells:
            unit = position.installations.filter(serial=cells["serial"]).first()
            values["installation_id"] = unit and unit.pk
            if unit is None:
                self.run.refuse(row, "serial", _("No unit “%(serial)s” has filled this position.") % cells)
        for column, code_list in CODES.items():
            if column in cells:
                values[f"{code_list}_id"] = code = self.codes.get((code_list, cells[column].zfill(3)))
                if code is None:
                    self.run.refuse(row, column, _("“%s” is not in the code list.") % cells[column])
        if fault := conditions_fault(cells.get("conditions", ""), self.digits):
            self.run.refuse(row, "conditions", fault)
        if "consequence" in cells:
            values["consequence_id"] = self._consequence(row)
        return values if len(self.run.problems) == known else None

    def _consequence(self, row: Row) -> int:
        """The standard has no list of consequences, so a company's own wording extends ours."""
        name = row.cells["consequence"]
        if name_key(name) not in self.consequences:
            code = next(str(n) for n in range(101, 10**6) if (CodeList.CONSEQUENCE, str(n)) not in self.codes)
            entry = Code.objects.create(code_list=CodeList.CONSEQUENCE, code=code, name_en=name)
            self.consequences[name_key(name)] = self.codes[CodeList.CONSEQUENCE, code] = entry.pk
            self.run.warn(row, "consequence", _("“%s” is added to the list of consequences.") % name)
        return self.consequences[name_key(name)]


def _digest(values: Values, occurrence: int = 0) -> str:
    content = sorted((name, name_key(v) if isinstance(v, str) else v) for name, v in values.items())
    return hashlib.sha256(repr((content, occurrence)).encode()).hexdigest()[:40]


def _load_ship(run: Run, ship_id: int, acts: list[tuple[Row, Values]]) -> None:
    """A row is known by its content and by how many like it stand before it in its file, or by its act."""
    ledgers = load_ledgers(Position.objects.filter(ship=ship_id))
    stored = FailureAct.objects.filter(position__ship=ship_id)
    keys = set(stored.values_list("import_key", flat=True))
    numbered = Counter((values["position_id"], values.get("number")) for _row, values in acts)
    seen: Counter[tuple[str, str]] = Counter()
    new = []
    for row, values in acts:
        if not _placeable(run, row, values, ledgers[values["position_id"]]):
            continue
        like = (row.file, _digest(values))
        if seen[like]:
            run.warn(row, "", _("An identical row stands above. Both are counted."))
        key = _digest(values, seen[like])
        seen[like] += 1
        same = []
        if key not in keys and "number" in values and numbered[values["position_id"], values["number"]] == 1:
            same = list(stored.filter(position=values["position_id"], number=values["number"], status=Status.ACCEPTED))
        if key in keys:
            outcome = "unchanged"
        elif len(same) == 1:
            outcome = "changed" if run.update(same[0], **values, import_key=key) else "unchanged"
        else:
            outcome = "created"
            new.append(FailureAct(status=Status.ACCEPTED, imported_in=run.record, import_key=key, **values))
        keys.add(key)
        run.counts["failures"][outcome] += 1
        if outcome != "unchanged":
            run.changed_ship_ids.add(ship_id)
    FailureAct.objects.bulk_create(new, batch_size=2000)


def _placeable(run: Run, row: Row, values: Values, ledger: Ledger) -> bool:
    when = (values.get("date"), values.get("hours_at_failure"), values.get("installation_id"))
    if fault := failure_fault(ledger, *when):
        run.refuse(row, "date", fault)
        return False
    for doubt in failure_doubts(ledger, *when):
        run.warn(row, "date" if "date" in values else "hours_at_failure", doubt)
    return True
