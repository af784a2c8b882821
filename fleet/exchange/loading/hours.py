"""The hours table holds periods' totals or meter readings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.database.bulk import insert_rows
from fleet.exchange.loading.run import Run, same
from fleet.exchange.loading.spool import spooled
from fleet.exchange.periods import WHOLE_YEAR, OfYear
from fleet.files.reading import Row
from fleet.methods.exposure import DAY, Period, Reading, Restart
from fleet.register.changes import lock_ships
from fleet.register.models import Position
from fleet.reports.checks import Entry, hours_faults
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import HoursRecord, MeterReading, Status
from fleet.web.numbers import exact, shown

# Plain tuples, because there are millions of them and they pass through the spool.
When = tuple[date | None, date]  # a period's ends; a reading has no start
Item = tuple[int, When, float, float | None, str, int, str]  # position, when, value, new meter, file, row, heading


RESET = -1.0  # in place of a new meter's reading: the value itself is a new meter's first


def load(run: Run, rows: Iterable[Row]) -> None:
    with spooled(_items(run, rows)) as spool:
        lock_ships(spool.keys)
        for ship_id in run.each_ship(spool.keys, _("Loading hours: %(done)d of %(all)d ships…")):
            _load_ship(run, ship_id, spool.take(ship_id))
            run.update_statistics("hours", HoursRecord, MeterReading)


def _items(run: Run, rows: Iterable[Row]) -> Iterator[tuple[int, Item]]:
    tomorrow = timezone.now().date() + timedelta(days=1)
    for row in rows:
        if row.cells.get("counter") == "other":
            run.warn(row, "counter", _("This counter does not count hours, so the row is left out."))
            continue
        cells, place = row.cells, run.place(row)
        if place is None:
            continue
        if when := _when(run, row):
            column = "hours" if when[0] else "meter"
            heading = cells.get("heading", column)
            if (when[0] or when[1]) > tomorrow:
                run.warn(row, heading, _("The date %(day)s is in the future.") % {"day": shown(when[0] or when[1])})
            new_meter = (
                RESET if cells.get("reset") and not when[0] and "new_meter" not in cells else cells.get("new_meter")
            )
            yield place.ship_id, (place.id, when, cells[column], new_meter, row.file, row.number, heading)


def _when(run: Run, row: Row) -> When | None:
    cells = row.cells
    span: Any = cells.get("month") or cells.get("quarter") or cells.get("period") or ("year" in cells and WHOLE_YEAR)
    if "meter" in cells and "hours" in cells and "new_meter" not in cells and (span or "start" in cells):
        del cells["meter"]
        run.warn_once(row, "meter", _("Where a row gives its period's hours, the meter beside them is not read."))
    if "meter" in cells or "new_meter" in cells:
        if "hours" in cells:
            run.refuse(row, "meter", _("Give either the period's hours or a meter reading."))
            return None
        if "date" in cells or not span:
            return (None, cells["date"]) if run.complete(row, "date", "meter") else None
        if not run.complete(row, "meter"):
            return None
    elif "hours" not in cells:
        run.warn(row, "hours", _("The cell is empty, so this period stays unreported."))
        return None
    elif "start" in cells or "end" in cells or not span:
        if "start" not in cells and "end" not in cells and "start" not in run.headings.get(row.file, {}):
            run.refuse(row, "hours", _("Give the period of these hours."))
            return None
        return (cells["start"], cells["end"]) if run.complete(row, "start", "end") else None
    if isinstance(span, OfYear):
        if not run.complete(row, "year"):
            return None
        span = span.within(cells["year"])
    return (span[0] if "hours" in cells else None, span[1])


def _entry(item: Item) -> Entry:
    start, end = item[1]
    if start:
        return Period(start, end, item[2])
    return Restart(end, item[2]) if item[3] == RESET else Reading(end, item[2], item[3])


def _identity(entry: Entry) -> When:
    return (entry.start, entry.end) if isinstance(entry, Period) else (None, entry.day)


def _row(item: Item) -> tuple[Row, str]:
    return Row(item[4], item[5], {}), item[6]


def _load_ship(run: Run, ship_id: int, items: list[Item]) -> None:
    by_position: defaultdict[int, list[Item]] = defaultdict(list)
    for item in items:
        by_position[item[0]].append(item)
    ledgers = load_ledgers(Position.objects.filter(ship=ship_id))
    new = [
        item
        for pk, given in by_position.items()
        for item in _merge(run, ship_id, ledgers[pk], _with_resets(run, ledgers[pk], given))
    ]
    first, last = min(item[1][0] or item[1][1] + DAY for item in items), max(item[1][1] for item in items)
    run.hours_cover = min(first, (run.hours_cover or (first,))[0]), max(last, (run.hours_cover or (last,))[-1])
    common = (Status.ACCEPTED.value, run.record.pk)
    periods = [(item[0], *item[1], item[2], *common) for item in new if item[1][0]]
    readings = [
        (item[0], item[1][1], item[2], None if item[3] == RESET else item[3], item[3] == RESET, *common)
        for item in new
        if not item[1][0]
    ]
    if periods:
        insert_rows(HoursRecord, ("position", "start", "end", "hours", "status", "imported_in"), periods)
    if readings:
        insert_rows(
            MeterReading, ("position", "date", "meter", "new_meter", "restarted", "status", "imported_in"), readings
        )
    if new:
        run.counts["hours"]["created"] += len(new)
        run.changed_ship_ids.add(ship_id)
        if connection.vendor == "postgresql":
            connection.check_constraints()  # Or the server keeps a pending check for every row until the commit.


def _with_resets(run: Run, ledger: Ledger, items: list[Item]) -> list[Item]:
    """A reset and the old counter's last reading of that day become one reading with a new meter."""
    resets = {item[1]: item for item in items if item[3] == RESET}
    if not resets:
        return items
    stored = {_identity(reading): reading for reading in ledger.readings if not isinstance(reading, Restart)}
    joined = [
        (*item[:3], resets[item[1]][2], *item[4:]) if item[1] in resets else item for item in items if item[3] != RESET
    ]
    for when in sorted(resets.keys() - {item[1] for item in joined}):
        reset = resets[when]
        if when in stored:
            joined.append((*reset[:2], stored[when].meter, reset[2], *reset[4:]))
        else:
            cause = _("The old counter's last reading is not given, so the days since the one before have no hours.")
            run.warn(*_row(reset), cause)
            joined.append(reset)
    return joined


def _merge(run: Run, ship_id: int, ledger: Ledger, items: list[Item]) -> list[Item]:
    """Check a position's rows together with what is stored, and correct what differs. Returns the new ones."""
    entries: dict[When, Entry] = {_identity(entry): entry for entry in ledger.periods}
    entries |= {_identity(entry): entry for entry in ledger.readings}
    stored = dict(entries)
    incoming: dict[When, Item] = {}
    changes: dict[When, Item] = {}
    for item in items:
        when = item[1]
        if (first := incoming.setdefault(when, item)) is not item:
            _repeated(run, item, first)
            continue
        entry = _entry(item)
        if when in stored and isinstance(entry, Reading) and entry.day not in ledger.loaded_days:
            if not _agrees(stored[when], entry):
                run.warn(*_row(item), _("The ship's report gives another reading for this day, and that one stands."))
        elif when not in stored or not _agrees(stored[when], entry):
            entries[when], changes[when] = entry, item
    run.counts["hours"]["unchanged"] += len(items) - len(changes)
    if not changes:
        return []
    periods = [entry for entry in entries.values() if isinstance(entry, Period)]
    readings = [entry for entry in entries.values() if isinstance(entry, Reading)]
    loaded_days = ledger.loaded_days | {day for start, day in changes if start is None}
    faults = list(hours_faults(replace(ledger, periods=periods, readings=readings, loaded_days=loaded_days)))
    for fault in faults:
        culprits = (changes[when] for when in map(_identity, fault.entries) if when in changes)
        run.refuse(*_row(next(culprits, items[0])), fault.message)
    if faults:
        return []
    for when in changes.keys() & stored.keys():
        _correct(run, changes.pop(when))
        run.changed_ship_ids.add(ship_id)
    return list(changes.values())


def _agrees(stored: Entry, given: Entry) -> bool:
    if isinstance(stored, Reading) and isinstance(given, Reading):
        return same(stored.meter, given.meter) and (given.new_meter is None or same(stored.new_meter, given.new_meter))
    return same(stored[2], given[2])


def _repeated(run: Run, item: Item, first: Item) -> None:
    place = {"file": first[4], "row": first[5]}
    if item[2:4] != first[2:4]:
        run.refuse(*_row(item), _("This overlaps row %(row)d of %(file)s, which gives another value.") % place)
    elif item[4] == first[4] and item[1][0]:
        # It may be a copy, or the period's other half, or meant for the next item.
        run.refuse(*_row(item), _("This overlaps row %(row)d, which it repeats. Delete one, or add them up.") % place)
    elif item[4] == first[4]:
        run.warn(*_row(item), _("This repeats row %(row)d, and is read once.") % place)


def _correct(run: Run, item: Item) -> None:
    position_id, (start, end), value, new_meter = item[:4]
    accepted: dict[str, Any] = {"position": position_id, "status": Status.ACCEPTED}
    record = (
        HoursRecord.objects.get(start=start, **accepted) if start else MeterReading.objects.get(date=end, **accepted)
    )
    was = {"value": exact(record.hours if isinstance(record, HoursRecord) else record.meter)}
    if record.report_id or not record.imported_in_id:
        cause = _("%(value)s was reported for this time, not imported. Correct that record, or leave this row out.")
        run.refuse(*_row(item), cause % was)
        return
    reading = {"meter": value, "new_meter": None if new_meter == RESET else new_meter, "restarted": new_meter == RESET}
    if not run.update(record, **({"hours": value} if start else reading)):
        run.counts["hours"]["unchanged"] += 1
        return
    run.counts["hours"]["changed"] += 1
    run.warn(*_row(item), _("This replaces a different value that was stored: %(value)s.") % was)
