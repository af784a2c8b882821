"""Rows of stock on hand. Those of one part, place and day make one count, of today unless they are dated."""

from collections import defaultdict
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.exchange.loading.run import Run
from fleet.exchange.merged import COUNTED_ABOVE
from fleet.files.reading import Problem, Row
from fleet.register.models import Part
from fleet.spares import ledger
from fleet.spares.loading.places import Entry, Place, total
from fleet.spares.models import Movement, Store
from fleet.spares.models.orders import MOST_UNITS
from fleet.web.days import latest_today


class Counts:
    def __init__(self, run: Run, store: Store) -> None:
        self.run, self.of_store, self.today = run, store, ledger.store_today(store)
        self.entries: defaultdict[tuple[Part, int | None, date], list[Entry]] = defaultdict(list)

    def add(self, part: Part, place: Place, row: Row) -> None:
        quantity, day = row.cells["on_hand"], row.cells.get("date", self.today)
        if not quantity.is_integer() or quantity > MOST_UNITS:
            self.run.refuse(row, "on_hand", _("Give a whole number."))
        elif day > latest_today():
            self.run.refuse(row, "date", _("The date is in the future."))
        elif "on_hand" not in row.cells.get(COUNTED_ABOVE, ()):
            self.entries[part, place.ship, day].append(Entry(row, place.shelf, quantity))

    def store(self) -> None:
        if not self.entries:
            return
        run, store = self.run, self.of_store
        balances, counts = ledger.stocks(store), ledger.standing(store).filter(kind=Movement.Kind.COUNT)
        # The last count of each day stands.
        counted: dict[tuple[object, ...], int] = {
            row[:3]: row[3] for row in counts.values_list("part", "aboard", "date", "quantity")
        }
        for (part, ship, day), entries in self.entries.items():
            row, quantity = entries[0].row, int(total(run, entries, "on_hand"))
            earlier = counted.get((part.pk, ship, day))
            if quantity == (earlier if "date" in row.cells else balances.get(ship, {}).get(part.pk)):
                run.counts["stock"]["unchanged"] += 1
                continue
            if earlier is not None:
                cause = _(
                    "“%(part)s” was counted that day already: %(new)d replaces %(old)d. "
                    "If these are two stores, load their files together."
                )
                run.warn(row, "on_hand", cause, {"part": part, "new": quantity, "old": earlier})
            count = Movement(store=store, part=part, kind=Movement.Kind.COUNT, date=day, quantity=quantity)
            count.aboard_id, count.user, count.note = ship, run.record.user, row.file[-500:]
            count.save()
            audit.record_saved(count, None, user=run.record.user, import_id=run.record.pk)
            run.counts["stock"]["created"] += 1
        try:
            ledger.refuse_overdraft(store, (part.pk for part, _ship, _day in self.entries))
        except ValidationError as error:
            run.problems.append(Problem(row.file, None, "on_hand", " ".join(error.messages)))
