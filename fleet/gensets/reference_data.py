import csv
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.utils.translation import gettext_noop

SOURCE = gettext_noop("GOST R 53176-2008, Table 1")
FIELDS = {
    "mtbf_min_h": "mtbf_hours",
    "mean_restoration_max_h": "restoration_hours",
    "technical_use_min": "technical_use",
    "storage_life_min_years": "storage_life_years",
}


def load_norms(*, apps: Apps | None = None, **_: Any) -> None:
    from django.apps import apps as installed

    try:
        tables: Any = (apps or installed).get_model("gensets", "NormTable")
    except LookupError:  # migrated back to before this table
        return
    table, _created = tables.objects.get_or_create(standard=True, name=SOURCE, defaults={"source": SOURCE})
    with (Path(__file__).parent / "reference" / "genset_norms.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            band = {name: row[name] for name in ("engine_type", "power_over_kw", "power_up_to_kw")}
            values = {field: row[column] for column, field in FIELDS.items()}
            inferred = [FIELDS[column] for column in row["inferred_cells"].split(";") if column]
            table.norms.get_or_create(**band, defaults={**values, "inferred": inferred})
