"""Published rates of stand-by equipment. They are shown beside the fleet's, and enter no figure."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fleet.web.numbers import percent, whole
from fleet.web.tables import Column, Table

EMERGENCY_GENERATOR = "232"  # the class of the first row


class Published(NamedTuple):
    names: dict[str, str]
    failures: int
    evidence: int
    per_hour: bool
    mean: float

    @property
    def name(self) -> str:
        return self.names.get((get_language() or "en")[:2], self.names["en"])


@cache
def published() -> list[Published]:
    with (Path(__file__).parent / "reference" / "published.csv").open(encoding="utf-8") as file:
        return [
            Published(
                {"en": row["name_en"], "ru": row["name_ru"]},
                int(row["failures"]),
                int(row["evidence"]),
                row["unit"] == "hours",
                float(row["mean"]),
            )
            for row in csv.DictReader(file)
        ]


def published_table() -> Table[Published]:
    def evidence(row: Published) -> str:
        text = _("%(failures)s in %(all)s h") if row.per_hour else _("%(failures)s in %(all)s demands")
        return text % {"failures": whole(row.failures), "all": whole(row.evidence)}

    def mean(row: Published) -> str:
        return _("%(chance)s an hour") % {"chance": percent(row.mean)} if row.per_hour else percent(row.mean)

    columns: list[Column[Published]] = [
        Column(_("Event"), lambda row: row.name),
        Column(_("Failures"), evidence, numeric=True),
        Column(_("Chance of failing"), lambda row: row.mean, mean, numeric=True),
    ]
    return Table("published", columns, published(), plain=True)
