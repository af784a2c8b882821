"""Where a row's parts are or were used, and when the rows of one part add up."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.exchange.mapping import MappedTable
from fleet.exchange.periods import YEAR
from fleet.exchange.questions import ADD_UP, NO, YES
from fleet.files.reading import Row
from fleet.files.reading.body import names_a_total
from fleet.files.reading.dates import is_period
from fleet.register.models import Ship
from fleet.register.names import name_key
from fleet.spares.models import Store


class Place(NamedTuple):
    ship: int | None  # None for the shore store
    shelf: tuple[object, ...]  # what tells two rows of this place apart: a location, a sheet, an outline's group


class Entry(NamedTuple):
    row: Row
    shelf: tuple[object, ...]
    quantity: float


class Places:
    def __init__(self, run: Run, store: Store) -> None:
        self.run, self.store = run, store
        self.ships = {key: (pk, dataset) for key, pk, dataset in Ship.objects.values_list("key", "pk", "dataset")}

    def of(self, table: MappedTable, row: Row) -> Place | None:
        """None after saying why there is none."""
        source, name = table.source, row.cells.get("ship", "")
        sheet = source.sheet if source.file.endswith("]") else ""
        if is_period(sheet) or YEAR.search(sheet) or names_a_total(sheet):
            sheet = ""  # It is another day's count or the sum of the others, not another store.
        if "ship" not in table.columns.values() and not name and name_key(sheet) in self.ships:
            name = sheet
        shelf = (name_key(row.cells.get("location", "")), sheet, source.group_of(row.number))
        if not name:
            return Place(None, shelf)
        if not self.ships:
            cause = _("The register has no ships yet, so these rows count together, as the shore store's.")
            self.run.warn_once(row, "ship", cause)
            return Place(None, (*shelf, name_key(name)))
        if (ship := self.ships.get(name_key(name))) is None:
            cause = _("No ship is known as “%(ship)s”. Leave the cell empty for the shore store.")
            self.run.refuse(row, "ship", cause % {"ship": name})
        elif ship[1] != self.store.dataset_id:
            self.run.refuse(row, "ship", _("This ship belongs to another data set."))
        else:
            return Place(ship[0], shelf)
        return None


def total(run: Run, entries: Sequence[Entry], column: str) -> float:
    """Of one part, place and time. Rows of different shelves add up; about others the user is asked."""
    if len(entries) == 1:
        return entries[0].quantity
    shelves: defaultdict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        shelves[entry.shelf].append(entry)
    if len(shelves) > 1:
        run.warn_once(entries[1].row, column, _("Rows for one part in several stores or sheets are added up."))
    return sum(_of_one_shelf(run, own, column) for own in shelves.values())


def _of_one_shelf(run: Run, entries: list[Entry], column: str) -> float:
    first, last = entries[0], entries[-1]
    models = {entry.row.cells.get("model") for entry in entries}
    if len(models) == len(entries) and len({entry.quantity for entry in entries}) == 1 and None not in models:
        return first.quantity  # A catalogue repeats it for each model that uses the part.
    if len(entries) == 1:
        return first.quantity
    answer = run.questions.ask(ADD_UP, ", ".join(dict.fromkeys(entry.row.file for entry in entries)), YES)
    if not answer:
        cause = _("An earlier row gives this part a quantity too (%(place)s). Do they add up?")
        run.refuse(last.row, column, cause % {"place": first.row.problem("", "").place}, ADD_UP)
    elif answer == NO:
        run.warn(last.row, column, _("Of several rows for one part, only the last is read."))
        return last.quantity
    return sum(entry.quantity for entry in entries)
