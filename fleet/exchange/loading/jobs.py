"""Reading a failures table, a job history or a log as jobs: one for each event, whatever its kind."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from django.utils.translation import gettext as _

from fleet.exchange.loading import calendar, money, orders
from fleet.exchange.loading.repeats import Given, Values
from fleet.exchange.loading.run import Run
from fleet.exchange.loading.spool import spooled
from fleet.exchange.loading.storing import ACT_FIELDS, OF_THE_ELEMENT, WORK_FIELDS, Store, is_act
from fleet.exchange.vocabulary import CANCELLED, CODE_LISTS, OPEN
from fleet.files.reading import Row
from fleet.register.changes import lock_ships
from fleet.register.models import Code, CodeList, Installation, Part, Position
from fleet.register.money import Rates
from fleet.register.names import name_key
from fleet.reports import demands
from fleet.reports.checks import condition_digits, conditions_fault, failure_doubts, failure_fault
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import FailureAct, MaintenanceRecord, Status
from fleet.reports.models.jobs import JOB_FIELDS
from fleet.reports.parts_used import part_used
from fleet.web.days import latest_today

SAME_NAME = (
    *("date", "hours_at_failure", "kind", "count", "part", "replaced", "conditions", "description"),
    *("restoration_hours", "labour_hours", "times_expected", "ruled_out_reason", *JOB_FIELDS, *OF_THE_ELEMENT),
)
FIELD_OF_COLUMN = (
    {name: name for name in (*SAME_NAME, "status", "work", "result")}
    | {"act": "number", "reason": "why_done", "position": "part_position"}
    | {column: f"{code_list}_id" for column, code_list in CODE_LISTS.items()}
)
PARTS_OF_COST = ("labour_cost", "parts_cost", "services_cost")
MOST_IN_ONE_ACT = 100_000

Item = tuple[str, int, Values]  # file and row


def load(run: Run, rows: Iterable[Row], histories: set[str]) -> None:
    """`histories` names the tables that hold all of a ship's jobs, and so tell for which days it was watched."""
    reader = _Reader(run, histories)
    with spooled(reader.items(rows)) as spool:
        lock_ships(spool.keys)
        money.choose_from_jobs(run, reader.currencies)
        if reader.spans:
            file = min(histories)
            calendar.watch(run, file, calendar.covered(run, file, reader.spans), ask=True)
        rates = Rates()
        for ship_id in run.each_ship(spool.keys, _("Loading jobs: %(done)d of %(all)d ships…")):
            _load_ship(run, ship_id, spool.take(ship_id), rates)
            run.update_statistics("failures", FailureAct)
            run.update_statistics("jobs", MaintenanceRecord)


class _Reader:
    def __init__(self, run: Run, histories: set[str]) -> None:
        self.run, self.histories = run, histories
        digits = condition_digits()
        self.conditions_fault = lru_cache(maxsize=4096)(lambda conditions: conditions_fault(conditions, digits))
        listed = Code.objects.filter(code_list=CodeList.CONSEQUENCE)
        self.taken_codes = {code.code for code in listed}
        self.consequences = {name_key(name): c.pk for c in listed for name in (c.name_ru, c.name_en, str(c), c.code)}
        self.parts: dict[str, None] = {}
        self.currencies: Counter[str] = Counter()
        self.spans: dict[int, calendar.Span] = {}  # of each ship's jobs in the histories

    def items(self, rows: Iterable[Row]) -> Iterator[tuple[int, Item]]:
        run, today = self.run, latest_today()
        for row in rows:
            cells = row.cells
            if cells.get("status") == CANCELLED and not run.find(cells.get("ship", ""), cells.get("tag", "")):
                run.jobs[CANCELLED] += 1
            elif (place := run.place(row)) and self._sound(row):
                values = self._values(row)
                values["position_id"] = place.parent_id or place.id
                if place.parent_id:
                    values["component_id"] = place.id
                elif "serial" in cells:
                    values["serial"] = cells["serial"]
                day = cells.get("date")
                if row.file in self.histories and day and day <= today and cells.get("status") not in (OPEN, CANCELLED):
                    first, last = self.spans.get(place.ship_id, (day, day))
                    self.spans[place.ship_id] = min(first, day), max(last, day)
                yield place.ship_id, (row.file, row.number, values)
        listed = set(Part.objects.values_list("key", flat=True))
        run.unlisted_parts = list(
            {name_key(name): name for name in self.parts if name_key(name) not in listed}.values()
        )

    def _values(self, row: Row) -> Values:
        cells = row.cells
        values = {FIELD_OF_COLUMN[name]: value for name, value in cells.items() if name in FIELD_OF_COLUMN}
        if "unplanned" in self.run.headings[row.file]:
            marked = cells.get("unplanned")
            values["kind"] = "failure" if marked else values.get("kind", MaintenanceRecord.Kind.PLANNED.value)
        elif "kind" not in cells and "kind" in self.run.headings[row.file] and row.file in self.histories:
            self.run.warn(row, "kind", _("The job's kind is not given, so it is read as a failure."))
        if "consequence" in cells:
            values["consequence_id"] = self._consequence(row)
        if "part" in cells:
            self.parts[cells["part"]] = None
            # A failure's part is the one that failed. It was used up only where the table tells of parts used.
            used = "order" in cells if is_act(values) else cells.get("replaced", True)
            if "parts_used" not in cells and ("quantity" in cells or used):
                values["parts_used"] = [part_used(cells["part"], cells.get("part_number", ""), cells.get("quantity"))]
            if cells.get("quantity") and "replaced" not in self.run.headings[row.file]:
                values["replaced"] = True
        if "cost" not in cells and (costs := [cells[name] for name in PARTS_OF_COST if name in cells]):
            values["cost"] = round(sum(costs), 6)
        if values.get("cost") and "currency" in cells:
            self.currencies[cells["currency"]] += 1
        return values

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


def _digest(values: Values) -> str:
    return hashlib.blake2b(repr(sorted(values.items())).encode(), digest_size=20).hexdigest()


def _load_ship(run: Run, ship_id: int, items: list[Item], rates: Rates) -> None:
    ledgers = load_ledgers(Position.objects.filter(ship=ship_id))
    serials = dict(Installation.objects.filter(position__ship=ship_id).values_list("pk", "serial"))
    by_file: defaultdict[str, list[Row]] = defaultdict(list)
    for file, number, values in items:
        by_file[file].append(Row(file, number, values))
    for rows in by_file.values():
        given, void = [], []
        for job in orders.jobs_of(run, _without_repeats(run, rows), rates):
            values = job.cells
            status = values.pop("status", None)
            if status == CANCELLED or (status == OPEN and not (is_act(values) and "date" in values)):
                run.jobs[status] += 1
                void.append(job)
            elif _as_act(run, job, status, ledgers, serials) if is_act(values) else _as_work(run, job, ledgers):
                _count(run, values, rates)
                given.append(Given(job, _digest(values)))
        Store(run, ship_id).store(given, void)
    _settle_failed_demands(run, ship_id)


def _settle_failed_demands(run: Run, ship_id: int) -> None:
    def add(act: FailureAct) -> None:
        act.imported_in = run.record
        act.save()
        run.counts["failures"]["created"] += 1
        run.changed_ship_ids.add(ship_id)
        cause = _("The failed test of %(act)s has no repair in the history, so an act is opened for it.")
        run.warn(Row("", 0, {}), "result", cause, {"act": act})

    def withdraw(act: FailureAct) -> None:
        run.replace(act, status=Status.SUPERSEDED.value)
        run.changed_ship_ids.add(ship_id)

    demands.settle(ship_id, add=add, withdraw=withdraw)


def _without_repeats(run: Run, rows: list[Row]) -> list[Row]:
    kept, seen = [], set()
    for row in rows:
        key = repr(row.cells)
        if key in seen:
            run.jobs["repeats"] += 1
            if run.choices.drop_repeats:
                run.warn(row, "", _("An identical row stands above, so this one is left out."))
                continue
            run.warn(row, "", _("An identical row stands above. Both are counted."))
        seen.add(key)
        kept.append(row)
    return kept


def _keep(values: Values, fields: Iterable[str]) -> None:
    for name in values.keys() - {*fields}:
        del values[name]


def _as_act(run: Run, job: Row, status: str | None, ledgers: dict[int, Ledger], serials: dict[int, str]) -> bool:
    values = job.cells
    if not _placeable(run, job, ledgers[values["position_id"]], serials):
        return False
    title, text = values.get("work", ""), values.get("description", "")
    if name_key(title) not in name_key(text):
        values["description"] = f"{title}\n{text}".strip()
    if status:
        values.setdefault("times_expected", status == OPEN)
    if "order" in values:
        values.setdefault("number", values["order"])
    _keep(values, ACT_FIELDS)
    return True


def _as_work(run: Run, job: Row, ledgers: dict[int, Ledger]) -> bool:
    values = job.cells
    if "date" not in values and (day := ledgers[values["position_id"]].place(None, values.get("hours_at_failure")).day):
        values["date"] = day
        run.warn_once(job, "date", _("Planned work with no date is dated from the item's hours."))
    if not run.complete(job, "date"):
        return False
    if "work" not in values:
        text = values.get("description", "")
        values["work"] = text[:500] or values["kind"]
        if len(text) <= 500:
            values.pop("description", None)
    if "hours_at_failure" in values:
        values["item_hours"] = values["hours_at_failure"]
    if "restoration_hours" in values:
        values["duration_hours"] = values["restoration_hours"]
    if "number" in values:
        values.setdefault("order", values["number"])
    _keep(values, WORK_FIELDS)
    return True


def _count(run: Run, values: Values, rates: Rates) -> None:
    run.jobs[values.get("kind", "failure")] += values.get("count", 1)
    if "cost" not in values:
        return
    cost = rates.convert(values["cost"], values.get("currency", ""), values.get("date"))
    run.jobs["unconverted" if cost is None else "costed"] += 1
    run.cost += cost or 0.0
    if cost is None:
        cause = _("There is no rate for %(currency)s on that day, so the cost is unknown until one is given.")
        run.warn(Row("", 0, {}), values["currency"], cause, values)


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
    doubts = failure_doubts(ledger, *when)
    for doubt in doubts:
        run.warn(row, "date" if day else "hours_at_failure", doubt)
    if doubts and values.get("kind", "failure") == "failure" and not ledger.place(*when).in_reported_hours:
        run.jobs["no_hours"] += values.get("count", 1)
    return True
