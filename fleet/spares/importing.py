"""Loading the catalogue, the stock and past consumption, all or nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import User
from fleet.database.sqlite import rehearsal
from fleet.exchange.result import OUTCOMES
from fleet.files import reading
from fleet.files.reading import Parser, Problem, Refused, Row, SourceTable
from fleet.register.models import EquipmentModel, FittedPart, Part, Ship
from fleet.register.names import NAME_LENGTH, name_key
from fleet.spares import headings, ledger, records
from fleet.spares.demand_file import is_heading, month_columns, month_of
from fleet.spares.models import Consumption, Movement, PartTerms, Store
from fleet.spares.months import month_index
from fleet.spares.naming import PartNames
from fleet.spares.stores import mark_changed
from fleet.web.days import latest_today

MONEY = ("price", "shortage_cost", "holding_cost", "planned_replacement_cost", "failure_cost")
NAMING: dict[str, Parser] = {"part": reading.text(NAME_LENGTH), "part_number": reading.text(100)}
TERMS: dict[str, Parser] = {
    "supplier": reading.text(200),
    "currency": lambda cell: reading.text(3)(cell).upper(),
    "minimum_aboard": reading.number,
    "lead_time_days": reading.number,
    "guarantee": reading.number,
    "restorable": reading.yes_or_no,
    "estimated_yearly_demand": reading.number,
    **dict.fromkeys(MONEY, reading.number),
}
FITTING: dict[str, Parser] = {"model": reading.text(NAME_LENGTH), "per_item": reading.count}
PLACE: dict[str, Parser] = {"ship": reading.text(NAME_LENGTH)}
STOCK: dict[str, Parser] = {**PLACE, "on_hand": reading.number, "date": reading.day}
USES: dict[str, Parser] = {**PLACE, "month": reading.month, "date": reading.day, "quantity": reading.number}
# By part, ship and month: the quantity, and whether its table names any ship.
Uses = dict[tuple[int, int | None, int], tuple[float, bool]]


@dataclass
class Loading:
    store: Store
    user: User | None
    names: PartNames = field(default_factory=PartNames)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    @property
    def tables(self) -> dict[str, dict[str, int]]:
        return {name: {outcome: count[outcome] for outcome in OUTCOMES} for name, count in self.counts.items()}

    def rows(self, table: SourceTable, parsers: Mapping[str, Parser]) -> Iterator[tuple[int, Row]]:
        """Each row with its part, which is added to the catalogue if it is new."""
        for row in table.rows({**NAMING, **parsers}, self.problems):
            name, number = row.cells.get("part", ""), row.cells.get("part_number", "")
            namesakes = [] if number else self.names.by_name.get(name_key(name), [])
            part = namesakes[0] if len(namesakes) == 1 else self.names.exactly.get((name_key(name), name_key(number)))
            if not name:
                self.problems.append(row.problem("part", _("The part is not named.")))
            elif namesakes and not part:
                self.problems.append(row.problem("part", _("Several parts have this name. Give the part number.")))
            else:
                yield part or self._add(name, number), row

    def placed_rows(self, table: SourceTable, parsers: Mapping[str, Parser]) -> Iterator[tuple[int, int | None, Row]]:
        """Each row with its part and its ship, which is None for the shore store."""
        ships = {key: (pk, dataset) for key, pk, dataset in Ship.objects.values_list("key", "pk", "dataset")}
        for part, row in self.rows(table, {**PLACE, **parsers}):
            if "ship" not in row.cells:
                yield part, None, row
            elif (ship := ships.get(name_key(row.cells["ship"]))) is None:
                cause = _("No ship is known as “%(ship)s”. Leave the cell empty for the shore store.")
                self.problems.append(row.problem("ship", cause % row.cells))
            elif ship[1] != self.store.dataset_id:
                self.problems.append(row.problem("ship", _("This ship belongs to another data set.")))
            else:
                yield part, ship[0], row

    def _add(self, name: str, number: str) -> int:
        # The parts table may have named it without a number. That is the same part, and keeps its models.
        unnumbered = self.names.exactly.get((name_key(name), ""))
        part = Part.objects.get(pk=unnumbered) if unnumbered else Part(name=name)
        part.part_number = number
        audit.save(part, user=self.user)
        if unnumbered:
            del self.names.exactly[part.key, ""]
            self.names.by_name[part.key].remove(part.pk)
        self.names.add(part.pk, part.key, number)
        self.counts["parts"]["changed" if unnumbered else "created"] += 1
        return part.pk


def import_spares(
    files: Sequence[tuple[str, bytes]],
    store: Store,
    *,
    user: User | None = None,
    dry_run: bool = False,
    progress: Callable[[str], None] = lambda message: None,
) -> Loading:
    """Raises `Refused` with every problem found, and then nothing is written."""
    with rehearsal() if dry_run else transaction.atomic():
        mark_changed(None)
        loading, tables = Loading(store, user), []
        for name, content in files:
            try:
                first, *others = reading.read_tables(name, content, known=is_heading)
                tables += [first, *(table for table in others if not (table.hidden or table.is_prose))]
            except Refused as refusal:
                loading.problems += refusal.problems
        theirs = {table.file: headings.rename(table) for table in tables}
        uses: Uses = {}
        # Tables with part numbers go first, so that the order of the files does not matter.
        for table in sorted(tables, key=lambda table: "part_number" not in table.headings):
            progress(_("Loading %(files)s…") % {"files": table.file})
            _load(loading, table, uses)
        if loading.problems:
            raise Refused(headings.under_their_headings(loading.problems, theirs))
        loading.warnings = headings.under_their_headings(loading.warnings, theirs)
        _store_consumption(loading, uses)
    return loading


def _load(loading: Loading, table: SourceTable, uses: Uses) -> None:
    present, read = set(table.headings), set(NAMING)
    if "part" in present:
        if any(map(month_of, present)):
            _monthly_columns(loading, table, uses)
            read |= {*filter(month_of, present), *PLACE}
        elif "quantity" in present and present & {"month", "date"}:
            _dated_uses(loading, table, uses)
            read |= USES.keys()
        if present & {*TERMS, *FITTING} or present <= {"", *NAMING}:
            _catalogue(loading, table)
            read |= {*TERMS, *FITTING, ""}
        if "on_hand" in present:
            _stock(loading, table)
            read |= STOCK.keys()
    if read == set(NAMING):
        cause = _(
            "The headings fit no table. Give “part” with “price”, with “on hand”, with “date” and “issued”, "
            "or with months such as 2024-01."
        )
        loading.problems.append(Problem(table.file, table.heading_row, "", cause))
    for heading in sorted(present - read - {""}):
        loading.warnings.append(
            Problem(table.file, table.heading_row, heading, _("This column is not known and is not read."))
        )


def _catalogue(loading: Loading, table: SourceTable) -> None:
    """An empty cell leaves the stored value as it is. A part takes a row for each model that uses it."""
    stored = {terms.part_id: terms for terms in PartTerms.objects.select_related("part")}
    given: dict[tuple[int, str], Any] = {}
    for part, row in loading.rows(table, TERMS | FITTING):
        terms = stored.setdefault(part, PartTerms(part_id=part))
        before = audit.snapshot(terms) if terms.pk else None
        for name in TERMS.keys() & row.cells.keys():
            if given.setdefault((part, name), row.cells[name]) != row.cells[name]:
                loading.problems.append(row.problem(name, _("An earlier row gives this part another value.")))
            setattr(terms, name, Decimal(f"{row.cells[name]:.2f}") if name in MONEY else row.cells[name])
        try:
            terms.clean_fields(exclude=["part"])
        except ValidationError as error:
            loading.problems += [row.problem(name, " ".join(causes)) for name, causes in error.message_dict.items()]
            continue
        outcome = "created" if before is None else "unchanged" if before == audit.snapshot(terms) else "changed"
        loading.counts["catalogue"][outcome] += 1
        if outcome != "unchanged":
            terms.save()
            audit.record_saved(terms, before, user=loading.user)
        if FITTING.keys() & row.cells.keys():
            _fit(loading, part, row)


def _fit(loading: Loading, part: int, row: Row) -> None:
    if missing := FITTING.keys() - row.cells.keys():
        loading.problems.append(row.problem(missing.pop(), _("Give the model and the number per item together.")))
        return
    models = EquipmentModel.objects.filter(key=name_key(row.cells["model"]))
    if not models:
        loading.problems.append(row.problem("model", _("No model is known as “%(model)s”.") % row.cells))
    for model in models:
        fitting = FittedPart.objects.filter(model=model, part=part).first() or FittedPart(model=model, part_id=part)
        same = fitting.per_item == row.cells["per_item"]
        loading.counts["models"]["unchanged" if same else "changed" if fitting.pk else "created"] += 1
        fitting.per_item = row.cells["per_item"]
        if not same:
            try:
                records.save(fitting, user=loading.user)
            except ValidationError as error:
                loading.problems.append(row.problem("per_item", " ".join(error.messages)))


def _stock(loading: Loading, table: SourceTable) -> None:
    """Each row is a stock count, of today unless it is dated."""
    store, today = loading.store, ledger.store_today(loading.store)
    balances, seen = ledger.stocks(store), dict[tuple[int, int | None, Any], int]()
    counts = ledger.standing(store).filter(kind=Movement.Kind.COUNT)
    counted = set(counts.values_list("part", "aboard", "date", "quantity"))
    for part, ship, row in loading.placed_rows(table, STOCK):
        here = balances.setdefault(ship, {})
        if (quantity := row.cells.get("on_hand")) is None:
            continue
        day = row.cells.get("date", today)
        if not quantity.is_integer():
            loading.problems.append(row.problem("on_hand", _("Give a whole number.")))
        elif day > latest_today():
            loading.problems.append(row.problem("date", _("The date is in the future.")))
        elif seen.setdefault((part, ship, day), quantity) != quantity:
            loading.problems.append(row.problem("on_hand", _("An earlier row gives this part another value.")))
        elif (part, ship, day, quantity) in counted if "date" in row.cells else here.get(part) == quantity:
            loading.counts["stock"]["unchanged"] += 1
        else:
            count = Movement(store=store, part_id=part, kind=Movement.Kind.COUNT, date=day, quantity=int(quantity))
            count.aboard_id, count.user, count.note = ship, loading.user, table.file[-500:]
            audit.save(count, user=loading.user)
            counted.add((part, ship, day, quantity))
            here[part] = quantity
            loading.counts["stock"]["created"] += 1
    try:
        ledger.refuse_overdraft(store, (part for part, _ship, _day in seen))
    except ValidationError as error:
        loading.problems.append(Problem(table.file, None, "on_hand", " ".join(error.messages)))


def _monthly_columns(loading: Loading, table: SourceTable, uses: Uses) -> None:
    months = month_columns(table, loading.problems)
    rows = list(loading.placed_rows(table, dict.fromkeys(months, reading.number)))
    by_ship = any(ship for _part, ship, _row in rows)
    for part, ship, row in rows:
        for heading in months.keys() & row.cells.keys():
            if uses.setdefault((part, ship, months[heading]), (row.cells[heading], by_ship))[0] != row.cells[heading]:
                loading.problems.append(row.problem(heading, _("An earlier row gives this part another value.")))


def _dated_uses(loading: Loading, table: SourceTable, uses: Uses) -> None:
    """Such a list names only what was used, so every other month of its span is one of no demand."""
    sums: dict[tuple[int, int | None, int], float] = defaultdict(float)
    for part, ship, row in loading.placed_rows(table, USES):
        day = row.cells.get("month") or row.cells.get("date")
        if not day or "quantity" not in row.cells:
            loading.problems.append(row.problem("", _("Give the month or the date, and the quantity.")))
        elif day > latest_today():
            loading.problems.append(row.problem("", _("The date is in the future.")))
        else:
            sums[part, ship, month_index(day)] += row.cells["quantity"]
    months = [month for _part, _ship, month in sums]
    span, by_ship = range(min(months, default=1), max(months, default=0) + 1), any(cell[1] for cell in sums)
    for part, ship in {cell[:2] for cell in sums}:
        for month in span:
            cell = part, ship, month
            uses[cell] = uses.get(cell, (0, by_ship))[0] + sums.get(cell, 0), by_ship


def _store_consumption(loading: Loading, uses: Uses) -> None:
    if not uses:
        return
    rows = loading.store.consumption.values_list("part", "ship", "month", "quantity", "beside_ships", "pk")
    stored = {row[:3]: row[3:] for row in rows}
    changed = {cell: use for cell, use in uses.items() if stored.get(cell, ())[:2] != use}
    created = len(changed.keys() - stored.keys())
    counts = {"created": created, "changed": len(changed) - created, "unchanged": len(uses) - len(changed)}
    loading.counts["consumption"].update(counts)
    Consumption.objects.bulk_create(
        (
            Consumption(
                pk=stored[part, ship, month][2] if (part, ship, month) in stored else None, store=loading.store,
                part_id=part, ship_id=ship, month=month, quantity=quantity, beside_ships=by_ship,
            )
            for (part, ship, month), (quantity, by_ship) in changed.items()
        ),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["quantity", "beside_ships"],
    )  # fmt: skip
    if changed:
        audit.record_saved(loading.store, None, user=loading.user, reason=f"consumption: {counts}")
