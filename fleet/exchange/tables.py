from operator import attrgetter
from typing import Any

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from fleet.exchange.kinds import KINDS, SPARES_COUNTS
from fleet.exchange.models import Import
from fleet.exchange.result import Alike, Change, ImportResult
from fleet.exchange.wording import times_alike
from fleet.files.reading import Problem
from fleet.web.tables import Column, Table


def counts_table(result: ImportResult) -> Table[Any]:
    labels = {name: kind.label for name, kind in KINDS.items()} | SPARES_COUNTS | {"jobs": _("Other jobs")}
    columns: list[Column[tuple[str, dict[str, int]]]] = [
        Column(_("Table"), lambda row: str(labels[row[0]])),
        Column(_("Created"), lambda row: row[1]["created"], numeric=True),
        Column(_("Changed"), lambda row: row[1]["changed"], numeric=True),
        Column(_("Unchanged"), lambda row: row[1]["unchanged"], numeric=True),
    ]
    return Table("counts", columns, list(result.counts.items()), empty=_("The files hold no rows."))


def problems_table(name: str, problems: list[Problem]) -> Table[Problem]:
    in_file = [(_("Row"), attrgetter("row")), (_("Column"), attrgetter("column"))]
    columns: list[Column[Problem]] = [
        Column(_("Place"), lambda problem: problem.file, text=lambda problem: problem.place, exported_with=in_file),
        Column(_("Message"), lambda problem: problem.cause),
    ]
    return Table(name, columns, problems, page_size=15)


def warnings_table(groups: list[Alike]) -> Table[Alike]:
    columns: list[Column[Alike]] = [
        Column(_("Place"), lambda group: group.first.place),
        Column(_("Message"), lambda group: group.first.cause),
        Column(_("How many"), lambda group: group.times, text=lambda group: times_alike(group) or "1"),
    ]
    return Table("warnings", columns, groups, page_size=15)


def changes_table(changes: list[Change]) -> Table[Change]:
    columns: list[Column[Change]] = [
        Column(_("Record"), lambda change: change.record),
        Column(_("Field"), lambda change: change.field),
        Column(_("Before"), lambda change: change.before),
        Column(_("After"), lambda change: change.after),
    ]
    return Table("changes", columns, changes, page_size=15)


def imports_table(imports: QuerySet[Import], page_size: int = 50) -> Table[Any]:
    def total(record: Any, outcome: str) -> int | None:
        loaded = record.state == Import.State.LOADED and record.counts is not None
        return sum(counts[outcome] for counts in record.counts.values()) if loaded else None

    columns: list[Column[Any]] = [
        Column(_("Files"), str, link=Import.get_absolute_url),
        Column(_("Number"), lambda record: record.pk, text=lambda record: str(record.pk), numeric=True, order_by="pk"),
        Column(_("Time"), lambda record: record.at, order_by="at"),
        Column(_("By"), lambda record: record.user.username if record.user else _("command line")),
        Column(_("State"), lambda record: record.get_state_display(), order_by="state"),
        Column(_("Created"), lambda record: total(record, "created"), numeric=True),
        Column(_("Changed"), lambda record: total(record, "changed"), numeric=True),
    ]
    rows = imports.select_related("user").defer("result", "choices").annotate(counts=F("result__counts"))
    return Table("imports", columns, rows.order_by("-pk"), empty=_("Nothing has been loaded yet."), page_size=page_size)
