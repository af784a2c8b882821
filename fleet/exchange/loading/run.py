"""What the loaders of one import share."""

import re
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from math import isclose
from typing import Any, NamedTuple, TypeVar

from django.db import connection
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.models import AuditEntry
from fleet.exchange import aliases
from fleet.exchange.choices import Choices
from fleet.exchange.lookalikes import lookalikes
from fleet.exchange.models import Alias, Import
from fleet.exchange.questions import Questions
from fleet.exchange.result import Alike, Change, gather
from fleet.exchange.vocabulary import Vocabulary
from fleet.files.reading import Problem, Row
from fleet.files.reading.cells import cleaned, quoted
from fleet.files.reading.table import MAX_PROBLEMS
from fleet.register.models import Position, Ship
from fleet.register.names import name_key
from fleet.reports.parts_used import parts_text
from fleet.web.numbers import exact, shown

MAX_WARNINGS = MAX_CHANGES = 1000
ROWS_WORTH_STATISTICS = 5000
Key = TypeVar("Key")


class Place(NamedTuple):
    """A position, as much as hours and failures need of it."""

    ship_id: int
    id: int
    parent_id: int | None


def same(stored: object, given: object) -> bool:
    """Equal but for what a spreadsheet does: 15 digits, and its own spaces and line ends."""
    if isinstance(stored, float) and isinstance(given, float):
        return isclose(stored, given, rel_tol=1e-13)
    return stored == given or (isinstance(stored, str) and cleaned(stored) == given)


class Run:
    def __init__(self, record: Import, choices: Choices, progress: Callable[[str], None]) -> None:
        self.record, self.choices, self.progress = record, choices, progress
        self.renames: dict[str, dict[str, str]] = {}
        for column, key, value in Alias.objects.values_list("column", "key", "value"):
            self.renames.setdefault(column, {})[key] = value
        for column, own in choices.renames.items():
            self.renames.setdefault(column, {}).update(own)
        self.questions = Questions(self.renames, accept=choices.accept_suggestions)
        self.vocabulary = Vocabulary(self.questions)
        self.headings: dict[str, dict[str, str]] = {}  # theirs, by file and our column

        self.problems: list[Problem] = []
        self.unsettled: set[str] = set()  # the kinds of open question that refuse the import
        self.with_gaps: set[str] = set()  # tables in which some row names no ship or no tag
        self.warnings: list[Problem] = []
        self.warnings_left_off = 0
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.changes: list[Change] = []
        self.alike: dict[tuple[str, ...], Alike] = {}  # every warning, with those like it
        self.jobs: Counter[str] = Counter()  # what the files' jobs come to: see `ImportResult.jobs`
        self.cost = 0.0
        self.hours_cover: tuple[date, date] | None = None  # from the first to the last day of these files' hours
        self.suggested: dict[str, str] = {}  # the suggestions taken for fields of `Choices`
        self._tried: set[tuple[str, str]] = set()
        self.new_names: defaultdict[str, list[str]] = defaultdict(list)
        self.names_created: defaultdict[str, list[int]] = defaultdict(list)
        self.unlisted_parts: list[str] = []  # named by failures, and by no parts table
        self.changed_ship_ids: set[int] = set()
        self.redated: dict[int, Row] = {}  # stored positions whose units' dates changed
        self.refused_items: set[tuple[str, str]] = set()  # whose equipment rows have errors of their own
        self.equipment_unread = False  # for its headings; its items are then not reported as unknown, row by row
        self._analysed: Counter[str] = Counter()  # rows created by then, by table
        self._warned: set[tuple[str, str]] = set()
        self._ships: dict[str, dict[str, Place] | None] = {}  # by name as written and by key; so are the tags

    @property
    def hopeless(self) -> bool:
        return len(self.problems) >= MAX_PROBLEMS

    def _problem(self, row: Row, column: str, cause: str) -> Problem:
        return row.problem(self.headings.get(row.file, {}).get(column, column), cause)

    def refuse(self, row: Row, column: str, cause: str, question: str = "") -> None:
        if not self.hopeless:
            self.problems.append(self._problem(row, column, cause))
        if question:
            self.unsettled.add(question)

    def ask(self, question: str, problem: Problem) -> None:
        self.unsettled.add(question)
        self.problems.append(problem)

    def warn(self, row: Row, column: str, cause: str, values: dict[str, Any] | None = None) -> None:
        """With `values`, the cause is a template, and warnings that share it are listed together."""
        problem = self._problem(row, column, cause % values if values else cause)
        gather(self.alike, problem, cause if values else "")
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(problem)
        else:
            self.warnings_left_off += 1

    def warn_once(self, row: Row, column: str, cause: str) -> None:
        if (row.file, cause) not in self._warned:
            self._warned.add((row.file, cause))
            self.note(self._problem(row, column, cause))

    def note(self, problem: Problem) -> None:
        """A warning about how a table was read, which thousands about its rows must not crowd out."""
        gather(self.alike, problem)
        if len(self.warnings) < 2 * MAX_WARNINGS:
            self.warnings.append(problem)
        else:
            self.warnings_left_off += 1

    def complete(self, row: Row, *columns: str) -> bool:
        missing = [column for column in columns if column not in row.cells]
        for column in missing:
            self.refuse(row, column, _("This cell is required."), "fill_down" if column in ("ship", "tag") else "")
        if missing and {"ship", "tag"} & set(missing):
            self.with_gaps.add(row.file)
        return not missing

    def created(self, record: Model, column: str) -> None:
        """Note a new name, for the preview and for undoing."""
        self.names_created[record._meta.label_lower].append(record.pk)
        if name := getattr(record, "name", ""):
            self.new_names[column].append(name)

    def update(self, record: Model, **values: Any) -> bool:
        """Apply and audit the values that are given and differ. An empty cell changes nothing."""
        changes = {name: v for name, v in values.items() if v is not None and not same(getattr(record, name), v)}
        for name, value in list(changes.items()):
            if name != "status" and any(
                same(old, getattr(value, "pk", value)) for old in self.replaced_by_hand(record, name)
            ):
                del changes[name]
                cause = _("%(record)s: “%(field)s” was corrected by hand, and the correction stands.")
                field: Any = record._meta.get_field(name)
                self.warn(Row("", 0, {}), "", cause, {"record": record, "field": field.verbose_name})
        return self.replace(record, **changes)

    def replaced_by_hand(self, record: Model, name: str) -> list[Any]:
        """The values that someone has corrected in this field. An export that still gives one is out of date."""
        field: Any = record._meta.get_field(name)
        edits = AuditEntry.objects.filter(
            model=record._meta.label_lower, object_id=record.pk, action=AuditEntry.Action.CHANGED, import_id=None
        )
        befores = edits.values_list("before", flat=True)
        return [field.to_python(before[field.attname]) for before in befores if field.attname in before]

    def replace(self, record: Model, **values: Any) -> bool:
        """Apply and audit the values that differ, None too."""
        changes = {name: value for name, value in values.items() if not same(getattr(record, name), value)}
        if not changes:
            return False
        before, is_new = audit.snapshot(record), getattr(record, "imported_in_id", None) == self.record.pk
        listed = [record._meta.get_field(name) for name in changes if name != "import_key"]
        listed = listed if len(self.changes) < MAX_CHANGES and not is_new else []
        old = [_shown(getattr(record, field.name)) for field in listed]
        for name, value in changes.items():
            setattr(record, name, value)
        record.save()
        audit.record_saved(record, before, user=self.record.user, import_id=self.record.pk)
        for field, was in zip(listed, old, strict=True):
            label = str(getattr(field, "verbose_name", field.name))
            self.changes.append(Change(str(record), label, was, _shown(getattr(record, field.name))))
        return True

    def each_ship(self, keys: Sequence[Key], message: str) -> Iterator[Key]:
        """`message` has places for `done` and `all`."""
        told = time.monotonic()
        for done, key in enumerate(keys):
            if self.hopeless:
                return
            if time.monotonic() > told + 2:
                told = time.monotonic()
                self.progress(message % {"done": done, "all": len(keys)})
            yield key

    def update_statistics(self, table: str, *models: type[Model]) -> None:
        """PostgreSQL's own analysis cannot see rows that are not committed, and would plan for empty tables.

        Each ship's queries would then scan all the rows before it, so this is done whenever they have doubled.
        """
        created = self.counts[table]["created"]
        if connection.vendor == "postgresql" and created >= max(ROWS_WORTH_STATISTICS, 2 * self._analysed[table]):
            self._analysed[table] = created
            with connection.cursor() as cursor:
                for model in models:
                    cursor.execute(f"ANALYZE {connection.ops.quote_name(model._meta.db_table)}")

    def forget_places(self) -> None:
        self._ships.clear()

    def find(self, ship: str, tag: str) -> Place | None:
        places = self._ships[ship] if ship in self._ships else self._places(ship)
        if not places:
            return None
        if tag not in places:
            key = name_key(tag)
            place = (
                places.get(key) or places.get(name_key(self.tag_meant(ship, tag))) or self._padded(ship, tag, places)
            )
            if place is None:
                return None
            places[tag] = place
        return places[tag]

    def _padded(self, ship: str, tag: str, places: dict[str, Place]) -> Place | None:
        """The one item whose number differs only in its leading zeros."""
        if not tag.isdecimal() or self.questions.answer("tag", tag):
            return None
        alike = {place: known for known, place in places.items() if known.lstrip("0") == tag.lstrip("0")}
        if len(alike) != 1:
            return None
        place, known = alike.popitem()
        cause = _("%(ship)s: “%(tag)s” is read as the item “%(known)s”, which differs only in leading zeros.")
        self.warn(Row("", 0, {}), "", cause, {"ship": ship, "tag": tag, "known": known})
        return place

    def tag_meant(self, ship: str, tag: str) -> str:
        on_this_ship = self.questions.answer("tag", aliases.within(ship, tag))
        return aliases.parted(on_this_ship)[1] or self.questions.answer("tag", tag) or tag

    def _ship_key(self, name: str) -> str:
        return name_key(self.questions.answer("ship", name) or name)

    def _places(self, ship: str) -> dict[str, Place] | None:
        key = self._ship_key(ship)
        if key not in self._ships:
            found = Ship.objects.filter(key=key).first()
            rows = found.positions.values_list("key", "ship_id", "pk", "parent_id") if found else ()
            self._ships[key] = {tag: Place(*ids) for tag, *ids in rows} if found else None
        self._ships[ship] = self._ships[key]
        return self._ships[key]

    def place(self, row: Row) -> Place | None:
        """The position that a row of hours or failures names; None after saying why there is none."""
        cells = row.cells
        if "ship" not in cells or "tag" not in cells:
            self.complete(row, "ship", "tag")
        elif place := self.find(cells["ship"], cells["tag"]):
            return place
        elif self.equipment_unread or (name_key(cells["ship"]), name_key(cells["tag"])) in self.refused_items:
            pass
        elif self._ships[cells["ship"]] is None:
            if self._suggest("ship", cells["ship"], Ship.objects.values_list("name", flat=True)):
                del self._ships[cells["ship"]]
                return self.place(row)
            cause = _("“%(ship)s” is not in the register or the equipment table.") % cells
            self.refuse(row, "ship", cause, "unknown_item")
        else:
            tags = Position.objects.filter(ship__key=self._ship_key(cells["ship"])).values_list("tag", flat=True)
            if self._suggest("tag", cells["tag"], tags):
                return self.place(row)
            self.refuse(row, "tag", _("“%(ship)s” has no item “%(tag)s”.") % cells, "unknown_item")
        return None

    def _suggest(self, column: str, name: str, known: Any) -> bool:
        """Ask, the first time, whether an unknown name is a known one misspelt. True if that was taken."""
        if (column, name) in self._tried or len(self._tried) >= MAX_WARNINGS:
            return False
        self._tried.add((column, name))
        like = next(lookalikes(column, [name], known), None)
        # Without its dots, 1.11 looks like 11.1.
        return bool(like and self.questions.ask(column, name, like.like, suggested=bool(re.search(r"[^\W\d]", name))))


def _shown(value: object) -> str:
    if isinstance(value, list):
        return quoted(parts_text(value))
    return "" if value is None else exact(value) if isinstance(value, float) else quoted(shown(value))
