"""The failures table becomes accepted failure acts."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from django.db import connection
from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.exchange.loading.repeats import Given, Match, Values, matches
from fleet.exchange.loading.run import Run
from fleet.exchange.loading.spool import spooled
from fleet.exchange.vocabulary import CODE_LISTS, PLANNED
from fleet.files.reading import Problem, Row
from fleet.register.bulk import insert_rows
from fleet.register.changes import lock_ships
from fleet.register.models import Code, CodeList, Installation, Part, Position
from fleet.register.names import name_key
from fleet.reports.checks import condition_digits, conditions_fault, failure_doubts, failure_fault
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, Status

SAME_NAME = (
    *("date", "hours_at_failure", "kind", "count", "part", "replaced", "conditions", "description"),
    *("restoration_hours", "labour_hours", "times_expected", "ruled_out_reason"),
)
FIELD_OF_COLUMN = (
    {name: name for name in SAME_NAME}
    | {"act": "number", "position": "part_position"}
    | {column: f"{code_list}_id" for column, code_list in CODE_LISTS.items()}
)
FIELDS = (*FIELD_OF_COLUMN.values(), "position_id", "component_id", "installation_id", "consequence_id")
MOST_IN_ONE_ACT = 100_000
Item = tuple[str, int, Values]  # file and row


def load(run: Run, rows: Iterable[Row]) -> None:
    reader = _Reader(run)
    with spooled(reader.items(rows)) as spool:
        lock_ships(spool.keys)
        for ship_id in run.each_ship(spool.keys, _("Loading failures: %(done)d of %(all)d ships…")):
            _load_ship(run, ship_id, spool.take(ship_id))
            run.update_statistics("failures", FailureAct)


class _Reader:
    def __init__(self, run: Run) -> None:
        self.run = run
        digits = condition_digits()
        self.conditions_fault = lru_cache(maxsize=4096)(lambda conditions: conditions_fault(conditions, digits))
        listed = Code.objects.filter(code_list=CodeList.CONSEQUENCE)
        self.taken_codes = {code.code for code in listed}
        self.consequences = {name_key(name): c.pk for c in listed for name in (c.name_ru, c.name_en, str(c), c.code)}
        self.parts: dict[str, None] = {}

    def items(self, rows: Iterable[Row]) -> Iterator[tuple[int, Item]]:
        run = self.run
        planned: Counter[str] = Counter()
        for row in rows:
            cells = row.cells
            if cells.get("kind") == PLANNED:
                planned[row.file] += 1
            elif (place := run.place(row)) and self._sound(row):
                values = {FIELD_OF_COLUMN[name]: value for name, value in cells.items() if name in FIELD_OF_COLUMN}
                values["position_id"] = place.parent_id or place.id
                if place.parent_id:
                    values["component_id"] = place.id
                elif "serial" in cells:
                    values["serial"] = cells["serial"]
                if "consequence" in cells:
                    values["consequence_id"] = self._consequence(row)
                if "part" in cells:
                    self.parts[cells["part"]] = None
                yield place.ship_id, (row.file, row.number, values)
        for file, count in planned.items():
            cause = _("Rows of planned work are not failures, and are left out: %(count)d.") % {"count": count}
            run.note(Problem(file, None, "", cause))
        listed = set(Part.objects.values_list("key", flat=True))
        run.unlisted_parts = list(
            {name_key(name): name for name in self.parts if name_key(name) not in listed}.values()
        )

    def _sound(self, row: Row) -> bool:
        if fault := self.conditions_fault(row.cells.get("conditions", "")):
            self.run.refuse(row, "conditions", fault)
        elif row.cells.get("count", 1) > MOST_IN_ONE_ACT:
            fault = _("One row can stand for at most %(limit)d failures.") % {"limit": MOST_IN_ONE_ACT}
            self.run.refuse(row, "count", fault)
        return not fault

    def _consequence(self, row: Row) -> int:
        """The standard has no list of consequences, so a company's own wording extends ours."""
        name = row.cells["consequence"]
        if name not in self.consequences:
            if name_key(name) not in self.consequences:
                code = next(
                    str(n)
                    for n in range(101 + len(self.run.new_names["consequence"]), 10**9)
                    if str(n) not in self.taken_codes
                )
                entry = Code.objects.create(code_list=CodeList.CONSEQUENCE, code=code, name_en=name)
                self.taken_codes.add(code)
                self.consequences[name_key(name)] = entry.pk
                self.run.created(entry, "consequence")
                self.run.warn(row, "consequence", _("“%s” is added to the list of consequences.") % name)
            self.consequences[name] = self.consequences[name_key(name)]
        return self.consequences[name]


def _load_ship(run: Run, ship_id: int, items: list[Item]) -> None:
    ledgers = load_ledgers(Position.objects.filter(ship=ship_id))
    serials = dict(Installation.objects.filter(position__ship=ship_id).values_list("pk", "serial"))
    by_file: defaultdict[str, list[Given]] = defaultdict(list)
    seen = set()
    for file, number, values in items:
        row = Row(file, number, values)
        if _placeable(run, row, ledgers[values["position_id"]], serials):
            key = hashlib.blake2b(repr(sorted(values.items())).encode(), digest_size=20).hexdigest()
            if (file, key) in seen:
                run.warn(row, "", _("An identical row stands above. Both are counted."))
            seen.add((file, key))
            by_file[file].append(Given(row, key))
    # A superseded act that was imported still shows that its row has been loaded.
    live = Q(status=Status.ACCEPTED) | Q(status=Status.SUPERSEDED, imported_in__isnull=False)
    stored = FailureAct.objects.filter(live, position__ship=ship_id).order_by("pk")
    for given in by_file.values():
        acts = list(stored.values(*FIELDS, "pk", "status", "import_key", "imported_in_id"))
        found, absent = matches(given, acts, run.record.pk)
        new = [match.given for match in found if _settle(run, ship_id, match)]
        _insert(run, ship_id, new)
        for act in absent:
            cause = _("%(act)s was loaded from an earlier version of this table and is no longer in it. It stays.")
            run.note(Problem(given[0].row.file, None, "", cause % {"act": FailureAct.objects.get(pk=act["pk"])}))


def _placeable(run: Run, row: Row, ledger: Ledger, serials: dict[int, str]) -> bool:
    values = row.cells
    day, hours = values.get("date"), values.get("hours_at_failure")
    if (serial := values.pop("serial", None)) and any(serials[unit.id] for unit in ledger.units):
        units = [unit for unit in ledger.units if name_key(serials[unit.id]) == name_key(serial)]
        if not units:
            run.refuse(row, "serial", _("No unit “%(serial)s” has filled this position.") % {"serial": serial})
            return False
        values["installation_id"] = next((u for u in units if day and day <= u.tenure.end), units[-1]).id
    when = (day, hours, values.get("installation_id"))
    if fault := failure_fault(ledger, *when):
        run.refuse(row, "date", fault)
        return False
    for doubt in failure_doubts(ledger, *when):
        run.warn(row, "date" if day else "hours_at_failure", doubt)
    return True


def _settle(run: Run, ship_id: int, match: Match) -> bool:
    """Deal with a row that is, or may be, a stored act. Returns whether it is a new one after all."""
    row, act = match.given.row, match.act
    if act is None or (match.how == "similar" and run.choices.similar == "add"):
        return True
    if match.how == "same":
        run.counts["failures"]["unchanged"] += 1
        return False
    record = FailureAct.objects.get(pk=act["pk"])
    if match.how == "similar" and run.choices.similar != "correct":
        cause = _("This may correct the stored failure %(act)s, or be another failure.")
        run.refuse(row, "", cause % {"act": record}, "similar")
    elif not record.imported_in_id:
        cause = _(
            "This differs from the act %(act)s, which was reported, not imported. "
            "Correct that act, or leave this row out."
        )
        run.refuse(row, "", cause % {"act": record}, "similar" if match.how == "similar" else "")
    else:
        run.warn(row, "", _("This corrects the stored failure %(act)s.") % {"act": record})
        run.update(record, **row.cells, import_key=match.given.key)
        run.counts["failures"]["changed"] += 1
        run.changed_ship_ids.add(ship_id)
    return False


def _insert(run: Run, ship_id: int, new: list[Given]) -> None:
    if not new:
        return
    blank = FailureAct()
    defaults: dict[str, Any] = {name: getattr(blank, name) for name in FIELDS} | {"kind": FailureAct.Kind.FAILURE.value}
    part_key, common = lru_cache(maxsize=None)(name_key), (Status.ACCEPTED.value, run.record.pk)
    insert_rows(
        FailureAct,
        (*FIELDS, "part_key", "import_key", "status", "imported_in"),
        ((*(defaults | row.cells).values(), part_key(row.cells.get("part", "")), key, *common) for row, key in new),
    )
    run.counts["failures"]["created"] += len(new)
    run.changed_ship_ids.add(ship_id)
    if connection.vendor == "postgresql":
        connection.check_constraints()
