"""Storing the importer's spares tables, and taking them back. `fleet.exchange` finds this package by its name."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.accounts.models import AuditEntry
from fleet.exchange import rows
from fleet.exchange.kinds import SPARES_COUNTS
from fleet.exchange.loading.run import Run
from fleet.exchange.mapping import MappedTable
from fleet.exchange.models import Import
from fleet.exchange.undoing import MOST_OBSTACLES, changed_since, later_entries
from fleet.files.reading import Problem
from fleet.spares import ledger
from fleet.spares.loading import consumption
from fleet.spares.loading.catalogue import Catalogue
from fleet.spares.loading.places import Places
from fleet.spares.loading.stock import Counts
from fleet.spares.models import Movement, PartTerms, Store
from fleet.spares.stores import mark_changed, store_named


def load(run: Run, tables: list[MappedTable]) -> None:
    try:
        store = store_named(run.choices.store)
    except ValidationError as error:
        run.problems.append(Problem("", None, "", error.messages[0]))
        return
    mark_changed(None)
    catalogue, places = Catalogue(run), Places(run, store)
    counts, uses = Counts(run, store), consumption.Uses(run, store)
    # Tables with part numbers go first, so that the order of the files does not matter.
    for table in sorted(tables, key=lambda table: -len({"part", "part_number"} & {*table.columns.values()})):
        run.progress(_("Loading %(files)s…") % {"files": table.source.file})
        present = {*table.columns.values(), *table.constants}
        has_uses = bool(table.periods) or ("quantity" in present and bool(present & {"date", "month"}))
        if "quantity" in present and not has_uses:
            cause = _("A quantity with no date or month is not read.")
            run.note(Problem(table.source.file, None, run.headings[table.source.file].get("quantity", ""), cause))
        for row in rows.rows(run, table, run.problems):
            if not (part := catalogue.part(row)):
                continue
            catalogue.describe(table, part, row)
            if (has_uses or "on_hand" in row.cells) and (place := places.of(table, row)):
                if has_uses:
                    uses.add(table, part, place, row)
                if "on_hand" in row.cells:
                    counts.add(part, place, row)
        catalogue.check_currencies(table)
        uses.close_table()
    counts.store()
    uses.store()


def take_back(record: Import) -> Iterator[str]:
    """Remove the counts, terms and consumption that an import made. What it yields stands in the way."""
    if SPARES_COUNTS.keys().isdisjoint(record.result.get("counts", {})):
        return
    mark_changed(None)
    created = AuditEntry.objects.filter(import_id=record.pk, action=AuditEntry.Action.CREATED)
    ids = {model: created.filter(model=model._meta.label_lower).values("object_id") for model in (Movement, PartTerms)}
    for model, own in ids.items():
        for entry in later_entries(record).filter(model=model._meta.label_lower, object_id__in=own)[:MOST_OBSTACLES]:
            yield changed_since(entry.label, entry.import_id)
    counted = list(Movement.objects.filter(pk__in=ids[Movement]).values_list("store", "part"))
    Movement.objects.filter(pk__in=ids[Movement]).delete()
    PartTerms.objects.filter(pk__in=ids[PartTerms]).delete()
    for store in Store.objects.filter(pk__in={store_id for store_id, _part in counted}):
        try:
            ledger.refuse_overdraft(store, (part for _store, part in counted))
        except ValidationError as error:
            yield from error.messages
    yield from consumption.take_back(record)
