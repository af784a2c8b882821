"""The measurements table. A row for a quantity, point and day that are stored already corrects that measurement."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from fleet.exchange.loading.run import Run
from fleet.files.reading import Row
from fleet.register.models import Position
from fleet.reports.ledger import load_ledgers
from fleet.reports.measuring import identity, measurement_fault
from fleet.reports.models import Measurement

FIELD_OF_COLUMN = {"measurement": "quantity"} | {
    name: name for name in ("date", "point", "value", "units", "limit", "item_hours", "renewed")
}


def load(run: Run, rows: Iterable[Row]) -> None:
    by_position: defaultdict[int, list[Row]] = defaultdict(list)
    for row in rows:
        if (place := run.place(row)) and run.complete(row, "date", "measurement", "value"):
            by_position[place.id].append(row)
    for position_id, own in by_position.items():
        _load_position(run, position_id, own)


def _load_position(run: Run, position_id: int, rows: list[Row]) -> None:
    ledger = load_ledgers(Position.objects.filter(pk=position_id))[position_id]
    stored = {identity(each): each for each in Measurement.objects.filter(position=position_id)}
    examples = {(each.quantity, each.units): each for each in stored.values()}
    firsts: dict[object, Row] = {}
    new = []
    for row in rows:
        values = {FIELD_OF_COLUMN[name]: value for name, value in row.cells.items() if name in FIELD_OF_COLUMN}
        given = Measurement(position_id=position_id, imported_in=run.record, **values)
        first = firsts.setdefault(identity(given), row)
        if fault := measurement_fault(given, ledger, examples.values()):
            run.refuse(row, *fault)
        elif first.cells != row.cells:
            run.refuse(row, "point", _("Row %d gives this measurement too. Name the point of each.") % first.number)
        elif first is not row:
            run.counts["measurements"]["unchanged"] += 1
        elif known := stored.get(identity(given)):
            run.counts["measurements"]["changed" if run.update(known, **values) else "unchanged"] += 1
        else:
            new.append(given)
            examples[given.quantity, given.units] = given
    run.counts["measurements"]["created"] += len(Measurement.objects.bulk_create(new, batch_size=1000))
