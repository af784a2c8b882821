"""The code lists that ship with the product. `migrate` adds what is missing and changes nothing else."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.db import transaction

FOLDER = Path(__file__).parent / "reference"
CONDITION_LISTS = {"1": "latitude", "2": "location", "3": "exposure"}
Row = dict[str, str]


def load_code_lists(*, apps: Apps | None = None, **_: Any) -> None:
    from django.apps import apps as installed

    try:
        classes, codes = ((apps or installed).get_model("register", name) for name in ("EquipmentClass", "Code"))
    except LookupError:  # migrated back to before these tables
        return
    with transaction.atomic():
        _add_missing(classes, _read("equipment_classes"))
        _add_missing(classes, [{**row, "origin": "product"} for row in _read("subclasses")])
        for code_list, rows in _lists().items():
            _add_missing(codes, rows, code_list=code_list)


def _lists() -> dict[str, list[Row]]:
    lists = {
        "symptom": _read("symptoms"),
        "cause": _read("causes"),
        "ship_part": _read("report_parts"),
        "performer": _read("work_performers"),
        "deficiency": [{**row, "code": row["order"]} for row in _read("deficiency_groups")],
    }
    for row in _read("operating_conditions"):
        lists.setdefault(CONDITION_LISTS[row["position"]], []).append({**row, "code": row["digit"]})
    for row in _read("product_defaults"):
        lists.setdefault(row["list"], []).append({**row, "origin": "product"})
    return lists


def _read(name: str) -> list[Row]:
    with (FOLDER / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _add_missing(model: Any, rows: Iterable[Row], **scope: str) -> None:
    ids = dict(model.objects.filter(**scope).values_list("code", "pk"))
    missing = [row for row in rows if row["code"] not in ids]
    while ready := [row for row in missing if not row.get("parent") or row["parent"] in ids]:
        entries = [
            model(
                code=row["code"],
                parent_id=ids.get(row.get("parent")),
                name_en=row["name_en"],
                name_ru=row["name_ru"],
                note=row.get("note", ""),
                uncertain="uncertain" in row.get("note", ""),
                origin=row.get("origin", "standard"),
                **({**scope, "heading": not row["code"].isdigit()} if scope else {}),
            )
            for row in ready
        ]
        ids.update((entry.code, entry.pk) for entry in model.objects.bulk_create(entries))
        missing = [row for row in missing if row["code"] not in ids]
