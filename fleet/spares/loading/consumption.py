"""Past consumption, as a column for each month or as a list of issues and returns."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.exchange.loading.run import Run
from fleet.exchange.mapping import MappedTable
from fleet.exchange.merged import COUNTED_ABOVE
from fleet.exchange.models import Import
from fleet.exchange.periods import OfYear, Span
from fleet.exchange.undoing import changed_since
from fleet.files.reading import Row
from fleet.register.models import Part
from fleet.spares.loading.places import Entry, Place, total
from fleet.spares.models import Consumption, EarlierConsumption, Store
from fleet.spares.months import month_index, month_start
from fleet.web.days import latest_today
from fleet.web.numbers import exact

WHOLE_MONTH = 0  # in place of a day
LONGEST_LIST_MONTHS = 1200
KEPT = ("quantity", "days", "beside_ships", "imported_in_id")
Whose = tuple[Part, int | None]  # and the ship
When = tuple[int, int]  # month and day


class Cover(NamedTuple):
    """What a list speaks for. It names only what was used, so its other days had no demand."""

    first: When
    last: When
    row: Row


class Uses:
    def __init__(self, run: Run, store: Store) -> None:
        self.run, self.of_store = run, store
        self.entries: defaultdict[Whose, defaultdict[When, list[Entry]]] = defaultdict(lambda: defaultdict(list))
        self.covers: defaultdict[Whose, list[Cover]] = defaultdict(list)
        self.beside_ships: set[Whose] = set()
        self._table: list[tuple[Whose, When, Entry]] = []
        self._is_list = False

    def add(self, table: MappedTable, part: Part, place: Place, row: Row) -> None:
        cells, self._is_list = row.cells, not table.periods
        if "quantity" in cells.get(COUNTED_ABOVE, ()):
            return
        dated = [(span, cells.get(f"@{x}")) for x, span in table.periods.items() if f"@{x}" in cells]
        for when, quantity in (
            dated if table.periods else [(cells.get("month", cells.get("date")), cells.get("quantity"))]
        ):
            if isinstance(when, OfYear):
                when = when.within(cells["year"]) if "year" in cells else None
            start = when.start if isinstance(when, Span) else when
            if not start or quantity is None:
                self.run.refuse(row, "", _("Give the month or the date, and the quantity."))
            elif isinstance(when, Span) and month_index(when.end) != month_index(start):
                self.run.refuse(row, "", _("Consumption is read by month, not by quarter or year."))
            elif start > latest_today() and self._is_list:
                self.run.refuse(row, "", _("The date is in the future."))
            else:
                day = when.day if isinstance(when, date) else WHOLE_MONTH
                self._table.append(((part, place.ship), (month_index(start), day), Entry(row, place.shelf, quantity)))

    def close_table(self) -> None:
        lines, self._table = self._table, []
        if not lines:
            return
        sign = -1 if sum(entry.quantity for _whose, _when, entry in lines) < 0 else 1
        if sign < 0:
            cause = _("The issues are written with a minus, so figures without one are read as returns to store.")
            self.run.warn_once(lines[0][2].row, "quantity", cause)
        first, last = min(line[1] for line in lines), max(line[1] for line in lines)
        if last[0] - first[0] > LONGEST_LIST_MONTHS:
            self.run.refuse(lines[0][2].row, "", _("The dates span more than a hundred years."))
            return
        names_ships = any(ship for (_part, ship), _when, _entry in lines)
        for whose, when, entry in lines:
            entry, entries = entry._replace(quantity=sign * entry.quantity), self.entries[whose][when]
            twin = next(
                (x for x, own in enumerate(entries) if (own.row.file, own.shelf) == (entry.row.file, entry.shelf)), None
            )
            if self._is_list and twin is not None:  # Each row of one list is an issue of its own.
                entries[twin] = entries[twin]._replace(quantity=entries[twin].quantity + entry.quantity)
            else:
                entries.append(entry)
        for whose, row in {whose: entry.row for whose, _when, entry in reversed(lines)}.items():
            if self._is_list:
                self.covers[whose].append(Cover(first, last if last[1] else (last[0], 31), row))
            if names_ships:
                self.beside_ships.add(whose)

    def store(self) -> None:
        if not self.entries:
            return
        run, counts = self.run, self.run.counts["consumption"]
        stored = {(row.part_id, row.ship_id, row.month): row for row in self.of_store.consumption.all()}
        written, earlier = [], []
        for (part, ship), entries in self.entries.items():
            for month, (days, row) in self._months((part, ship), entries).items():
                old = stored.get((part.pk, ship, month))
                new = Consumption(store=self.of_store, part=part, ship_id=ship, month=month, imported_in=run.record)
                new.beside_ships = (part, ship) in self.beside_ships
                self._fill(new, old, days, row)
                if (
                    old
                    and (old.quantity, old.beside_ships) == (new.quantity, new.beside_ships)
                    and (old.days == new.days or not old.days)
                ):
                    counts["unchanged"] += 1
                    continue
                counts["changed" if old else "created"] += 1
                written.append(new)
                if old:
                    new.pk, values = old.pk, {name: getattr(old, name) for name in KEPT}
                    earlier.append(EarlierConsumption(consumption=old, replaced_in=run.record, **values))
        if written and not run.problems:
            EarlierConsumption.objects.bulk_create(earlier, batch_size=2000)
            _write(written)
            audit.record_saved(self.of_store, None, user=run.record.user, reason=f"consumption: {dict(counts)}")

    def _months(self, whose: Whose, entries: dict[When, list[Entry]]) -> dict[int, tuple[dict[int, float], Row]]:
        """By month: the quantity of each day, and a row to name in a message."""
        quantities = {when: total(self.run, entries[when], "quantity") for when in sorted(entries)}
        issues: list[When] = []
        for when in quantities:  # A return takes back the latest issues before it.
            while quantities[when] < 0 and issues:
                issued = issues.pop()
                taken = min(quantities[issued], -quantities[when])
                quantities[issued], quantities[when] = quantities[issued] - taken, quantities[when] + taken
                issues += [issued] * (quantities[issued] > 0)
            issues += [when] * (quantities[when] > 0)
        months: dict[int, tuple[dict[int, float], Row]] = {}
        for (month, day), quantity in quantities.items():
            months.setdefault(month, ({}, entries[month, day][0].row))[0][day] = quantity
        for first, last, row in self.covers[whose]:
            for month in range(first[0], last[0] + 1):
                months.setdefault(month, ({}, row))
        return months

    def _fill(self, new: Consumption, old: Consumption | None, days: dict[int, float], row: Row) -> None:
        """A list adds to the stored issues of days that it does not cover, and replaces those that it does."""
        values = {"part": new.part, "month": f"{month_start(new.month):%Y-%m}"}
        covers, whole = self.covers[new.part, new.ship_id], WHOLE_MONTH in days
        if whole and sum(map(bool, days.values())) > 1:
            self.run.refuse(row, "", _("“%(part)s” has both a total and single issues for %(month)s.") % values)
        before = {int(day): quantity for day, quantity in (old.days or {}).items()} if old else {}
        kept = {
            day: quantity
            for day, quantity in before.items()
            if not whole and not any(first <= (new.month, day) <= last for first, last, _row in covers)
        }
        new.days = None if whole else {str(day): quantity for day, quantity in (kept | days).items() if quantity}
        net = round(sum((kept | days).values()), 6)
        new.quantity = max(net, 0.0) + 0.0
        if net < 0:
            self.run.warn(
                row, "", _("More of “%(part)s” was returned in %(month)s than issued, so it counts as 0."), values
            )
        lost = any((kept | days).get(day) != quantity for day, quantity in before.items())
        differs = old and old.quantity not in (0, new.quantity)
        if old and (lost if before and not whole else differs):
            cause = _(
                "“%(part)s” has %(old)s stored for %(month)s, and %(new)s replaces it. "
                "If both are issues of that month, load their files together."
            )
            self.run.warn(row, "", cause, values | {"old": exact(old.quantity), "new": exact(new.quantity)})


def _write(months: list[Consumption]) -> None:
    Consumption.objects.bulk_create(
        months, batch_size=2000, update_conflicts=True, unique_fields=["id"], update_fields=KEPT
    )


def take_back(record: Import) -> Iterator[str]:
    if later := EarlierConsumption.objects.filter(imported_in=record).first():
        yield changed_since(str(later.consumption.part), later.replaced_in_id)
        return
    replaced = EarlierConsumption.objects.filter(replaced_in=record)
    restored = []
    for earlier in replaced.select_related("consumption"):
        restored.append(earlier.consumption)
        for name in KEPT:
            setattr(earlier.consumption, name, getattr(earlier, name))
    _write(restored)
    replaced.delete()
    Consumption.objects.filter(imported_in=record).delete()
