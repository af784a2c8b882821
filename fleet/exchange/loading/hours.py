"""The hours table holds periods' totals or meter readings."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files import reading
from fleet.files.reading import Row
from fleet.methods.exposure import Period, Reading
from fleet.register.changes import lock_ships
from fleet.register.models import Position
from fleet.register.names import NAME_LENGTH
from fleet.reports.checks import Entry, hours_faults
from fleet.reports.ledger import Ledger, load_ledgers
from fleet.reports.models import HoursRecord, MeterReading, Status

COLUMNS = {
    **dict.fromkeys(("ship", "tag"), reading.text(NAME_LENGTH)),
    **dict.fromkeys(("hours", "meter", "new_meter"), reading.number),
    **dict.fromkeys(("start", "end", "date"), reading.day),
    "quarter": reading.quarter,
}


def load(run: Run, rows: Iterable[Row]) -> None:
    by_ship: defaultdict[int, defaultdict[int, list[tuple[Entry, Row]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        position = run.position(row)
        if position and position.parent_id:
            run.refuse(row, "tag", _("This is a component. Report on its main item."))
        elif position and (entry := _entry(run, row)):
            by_ship[position.ship_id][position.pk].append((entry, row))
    lock_ships(by_ship)
    for ship_id, positions in by_ship.items():
        ledgers = load_ledgers(Position.objects.filter(ship=ship_id))
        for position_id, entries in positions.items():
            if _merge(run, position_id, ledgers[position_id], entries):
                run.changed_ship_ids.add(ship_id)


def _entry(run: Run, row: Row) -> Entry | None:
    cells = row.cells
    if "meter" in cells and "hours" in cells:
        run.refuse(row, "meter", _("Give either the period's hours or a meter reading."))
    elif "meter" in cells or "new_meter" in cells:
        if run.complete(row, "date", "meter"):
            return Reading(cells["date"], cells["meter"], cells.get("new_meter"))
    elif "hours" not in cells:
        run.warn(row, "hours", _("The cell is empty, so this period stays unreported."))
    elif "quarter" in cells and "start" not in cells and "end" not in cells:
        return Period(cells["quarter"].start, cells["quarter"].end, cells["hours"])
    elif run.complete(row, "start", "end"):
        return Period(cells["start"], cells["end"], cells["hours"])
    return None


def _identity(entry: Entry) -> tuple[object, ...]:
    return (entry.start, entry.end) if isinstance(entry, Period) else (entry.day,)


def _column(entry: Entry) -> str:
    return "hours" if isinstance(entry, Period) else "meter"


def _merge(run: Run, position_id: int, ledger: Ledger, entries: list[tuple[Entry, Row]]) -> bool:
    """Check the rows together with what is stored, and write those that are new or differ."""
    stored: dict[tuple[object, ...], Entry] = {_identity(e): e for e in ledger.periods}
    stored |= {_identity(e): e for e in ledger.readings}
    incoming: dict[tuple[object, ...], tuple[Entry, Row]] = {}
    for entry, row in entries:
        first_entry, first_row = incoming.setdefault(_identity(entry), (entry, row))
        if first_row is not row and (first_entry != entry or first_row.file == row.file):
            place = {"file": first_row.file, "row": first_row.number}
            run.refuse(row, _column(entry), _("This overlaps row %(row)d of %(file)s.") % place)
    changes = {key: pair for key, pair in incoming.items() if stored.get(key) != pair[0]}
    run.counts["hours"]["unchanged"] += len(entries) - len(changes)
    if not changes:
        return False

    merged = (stored | {key: entry for key, (entry, _row) in changes.items()}).values()
    periods, readings = ([e for e in merged if isinstance(e, Period)], [e for e in merged if isinstance(e, Reading)])
    faults = list(hours_faults(Ledger(ledger.units, periods, readings)))
    for fault in faults:
        culprits = (changes[_identity(entry)] for entry in fault.entries if _identity(entry) in changes)
        entry, row = next(culprits, entries[0])
        run.refuse(row, _column(entry), fault.message)
    if faults:
        return False

    for key, (entry, row) in changes.items():
        if key in stored:
            _correct(run, position_id, entry, row)
    _create(run, position_id, [entry for key, (entry, _row) in changes.items() if key not in stored])
    return True


def _correct(run: Run, position_id: int, entry: Entry, row: Row) -> None:
    accepted = {"position": position_id, "status": Status.ACCEPTED}
    if isinstance(entry, Period):
        changed = run.update(HoursRecord.objects.get(start=entry.start, **accepted), hours=entry.hours)
    else:
        stored = MeterReading.objects.get(date=entry.day, **accepted)
        changed = run.update(stored, meter=entry.meter, new_meter=entry.new_meter)
    run.counts["hours"]["changed" if changed else "unchanged"] += 1
    if changed:
        run.warn(row, _column(entry), _("This replaces a different value that was stored."))


def _create(run: Run, position_id: int, entries: list[Entry]) -> None:
    common = {"position_id": position_id, "status": Status.ACCEPTED, "imported_in_id": run.record.pk}
    HoursRecord.objects.bulk_create(
        HoursRecord(start=e.start, end=e.end, hours=e.hours, **common) for e in entries if isinstance(e, Period)
    )
    MeterReading.objects.bulk_create(
        MeterReading(date=e.day, meter=e.meter, new_meter=e.new_meter, **common)
        for e in entries
        if isinstance(e, Reading)
    )
    run.counts["hours"]["created"] += len(entries)
