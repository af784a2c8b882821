from typing import Any

from django.utils.translation import gettext as _

from fleet.exchange.importing import ImportResult
from fleet.web.tables import Column, Table


def counts_table(result: ImportResult) -> Table[Any]:
    columns: list[Column[tuple[str, dict[str, int]]]] = [
        Column(_("Table"), lambda row: row[0]),
        Column(_("Created"), lambda row: row[1]["created"], numeric=True),
        Column(_("Changed"), lambda row: row[1]["changed"], numeric=True),
        Column(_("Unchanged"), lambda row: row[1]["unchanged"], numeric=True),
    ]
    return Table("counts", columns, list(result.counts.items()), empty=_("The files hold no rows."))
