"""The lives of each model's listed parts, which the findings and the spares plan share."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from fleet.database.storing import Coded
from fleet.indicators.extracts.ages import PartOfModel, fittings, keys_of, life_rows, members, sample_of
from fleet.indicators.extracts.columns import ShipRecords
from fleet.indicators.extracts.storing import TEXT, Columns, Extracts, Kind, Made, digest
from fleet.indicators.unit_jobs import Kits
from fleet.methods.comparing.panel import coded
from fleet.methods.estimates import Floats, Integers
from fleet.methods.life import Lives
from fleet.rollups.scope import fleet_of

TABLE = "lives"  # in shares, by the model's id
LAYOUT = {
    "unit": "<i8", "part": TEXT, "time_basis": TEXT, "time": "<f8", "failed": "?", "entry": "<f8", "count": "<i4",
    "supposed_from": "<f8", "dated": "?", "fitted": "?",
}  # fmt: skip


class Fitted(NamedTuple):
    """The parts now in service."""

    ship: Integers
    unit: Integers
    age: Floats
    count: Any


def lives_of_model(extracts: Extracts, model_id: int) -> Iterator[tuple[PartOfModel, Lives, Fitted]]:
    (rows,) = extracts.tables(TABLE, share=model_id)
    part, basis = rows["part"], rows["time_basis"]
    for at in members(coded(part.index, basis.index)):
        of_model = PartOfModel(model_id, part.labels[part.index[at[0]]], basis.labels[basis.index[at[0]]])
        now = at[rows["fitted"][at]]
        yield of_model, sample_of(rows, at), Fitted(*(rows[name][now] for name in ("ship", "unit", "time", "count")))


def _make(records: ShipRecords) -> Made:
    units, listed = records.units, fittings()
    rows, kits = life_rows(records.scope, units, records.own_acts, listed)
    keys, tables = keys_of(listed), {}
    for at in members(coded(units.model[rows.unit])):
        unit = rows.unit[at]
        columns: Columns = {name: column[at] for name, column in rows._asdict().items()}
        tables[TABLE, int(units.model[unit[0]])] = columns | {
            "unit": units.id[unit],
            "part": Coded(rows.part[at], keys),
            "time_basis": Coded(units.time_basis[unit], units.time_bases),
        }
    (dataset,) = records.scope.dataset_ids
    of_kits = {f"{dataset or 0} {model_id}": digest(kits.all_of(model_id)) for model_id in kits.model_ids}
    return Made(tables, {"fittings": digest(listed)} | of_kits)


def _digests(keys: Collection[str]) -> dict[str, str]:
    digests, models = {"fittings": digest(fittings())}, defaultdict(list)
    for key in set(keys) - digests.keys():
        dataset, model_id = map(int, key.split())
        models[dataset].append(model_id)
    for dataset, model_ids in models.items():
        kits = Kits(fleet_of(dataset or None), model_ids)
        digests |= {f"{dataset} {model_id}": digest(kits.all_of(model_id)) for model_id in model_ids}
    return digests


LIVES = Kind("lives", 1, {TABLE: LAYOUT}, _make, _digests)
