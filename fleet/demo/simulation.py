"""A seeded, simulated fleet in the import format, with the truths of `catalogue` planted in it."""

import csv
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import timedelta
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from fleet.demo import catalogue, history
from fleet.demo.catalogue import Kind, Part
from fleet.methods.quarters import Quarter

HEADINGS = {
    "equipment": "ship,tag,name,class_code,manufacturer,model,country,serial,installed,time_basis,ship_type,series,"
    "ship_kind,critical,engine_type,power_kw",
    "parts": "model,part,per_item",
    "hours": "ship,tag,quarter,hours",
    "failures": "ship,tag,date,hours_at_failure,kind,part,position,replaced,symptom_code,cause_code,conditions,"
    "consequence,restoration_hours,labour_hours",
}
SHORTEST_QUARTER_HOURS = 2160  # The draws use this for every quarter, so a seed means the same in any year.
CYLINDERS = 6
SHIP_SPREAD = 0.12  # Ships differ: the standard deviation of the logarithm of their rates.
CAUSES = ["610", "610", "610", "305", "630", "585", "000"]
CONDITIONS = ["150", "157", "250", "250", "251", "350"]
Line = tuple[str, list[Any]]


@dataclass(frozen=True)
class Size:
    ships: int = 25
    sites: int = 2
    quarters: int = 24
    items: int | None = None  # on each ship; without it, one of each position in the catalogue
    rate_factor: float = 1.0  # multiplies every failure rate
    history: bool = False  # with components, counters, renewals, planned jobs, texts and costs


def write_fleet(folder: Path, size: Size, last_quarter: Quarter, seed: int = 1) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    columns = {table: headings.split(",") for table, headings in HEADINGS.items()}
    lines = simulate(size, last_quarter, seed)
    if size.history:
        records = history.with_history(
            ((table, dict(zip(HEADINGS[table].split(","), row, strict=True))) for table, row in lines), seed
        )
        for table, headings in history.HEADINGS.items():
            columns.setdefault(table, []).extend(headings.split(","))
        lines = ((table, [row.get(name) for name in columns[table]]) for table, row in records)
    paths = {table: folder / f"{table}.csv" for table in columns}
    with ExitStack() as stack:
        writers = {
            table: csv.writer(stack.enter_context(path.open("w", encoding="utf-8", newline="")))
            for table, path in paths.items()
        }
        for table, names in columns.items():
            writers[table].writerow(names)
        for table, row in lines:
            writers[table].writerow(row)
    return list(paths.values())


def simulate(size: Size, last_quarter: Quarter, seed: int) -> Iterator[Line]:
    quarters = (last_quarter - (size.quarters - 1)).through(last_quarter)
    models: dict[str, Kind] = {}
    for number in range(size.ships + size.sites):
        site = number >= size.ships
        names, index = (catalogue.SITE_NAMES, number - size.ships) if site else (catalogue.SHIP_NAMES, number)
        name = f"{names[index % len(names)]} {index // len(names) + 1}".removesuffix(" 1")
        random = np.random.default_rng([seed, site, index])
        ship = _Ship(name, quarters, random, size.rate_factor * float(random.lognormal(0, SHIP_SPREAD)))
        register = ["", "", "site"] if site else [*catalogue.SHIP_TYPES[index % 3], "ship"]
        for tag, kind in _positions(
            catalogue.SITE_KINDS if site else catalogue.SHIP_KINDS, None if site else size.items
        ):
            maker, model = ship.chosen_model(kind)
            models[model] = kind
            yield "equipment", [
                name, tag, kind.name, kind.class_code, maker, model, catalogue.COUNTRIES[maker],
                f"{model.split()[0]}-{random.integers(10_000, 99_999)}", quarters[0].start,
                "running" if kind.use else "calendar", *register, "yes" if kind.critical else "no",
                "diesel" if kind.power_kw else "", kind.power_kw,
            ]  # fmt: skip
            yield from ship.service(tag, kind, maker)
    for model, kind in models.items():
        wearing = [Part(catalogue.WEARING_PART, CYLINDERS, "")] if kind is catalogue.MAIN_ENGINE else []
        for part in (*kind.parts, *wearing):
            yield "parts", [model, part.name, part.per_item]


def _positions(kinds: tuple[Kind, ...], items: int | None) -> Iterator[tuple[str, Kind]]:
    """One set of positions, then more auxiliaries until there are `items`."""
    auxiliaries = [kind for kind in kinds if not kind.critical]
    positions = (
        (kind.tag + ("" if kind.per_ship == 1 and not lap else str(lap * kind.per_ship + n)), kind)
        for lap in count()
        for kind in (auxiliaries if lap else kinds)
        for n in range(1, kind.per_ship + 1)
    )
    return islice(positions, items or sum(kind.per_ship for kind in kinds))


class _Ship:
    def __init__(self, name: str, quarters: list[Quarter], random: np.random.Generator, factor: float) -> None:
        self.name, self.quarters, self.random, self.factor = name, quarters, random, factor
        self.reported = len(quarters) - (2 if name == catalogue.LATE_SHIP else 0)
        self.models: dict[str, tuple[str, str]] = {}

    def chosen_model(self, kind: Kind) -> tuple[str, str]:
        return self.models.setdefault(kind.tag, kind.models[self.random.integers(len(kind.models))])

    def service(self, tag: str, kind: Kind, maker: str) -> Iterator[Line]:
        quarters = self.quarters[: max(self.reported, 1)]
        shares = np.clip(self.random.normal(kind.use or 1, 0.12 * (kind.use or 0), len(quarters)), 0.01, 1)
        hours = np.round(shares * SHORTEST_QUARTER_HOURS)
        for quarter, worked in zip(quarters, hours, strict=True):
            yield "hours", [self.name, tag, quarter, int(worked) if kind.use else quarter.hours]
        totals = np.concatenate([[0], np.cumsum(hours)])
        for at, part, place in sorted(self._failures(tag, kind, maker, float(totals[-1]))):
            index = max(int(np.searchsorted(totals, at)) - 1, 0)
            day = quarters[index].start + timedelta(days=int(89.9 * (at - totals[index]) / hours[index]))
            yield ("failures", [self.name, tag, day, round(at) if kind.use else "", *self._details(kind, part, place)])

    def _failures(self, tag: str, kind: Kind, maker: str, hours: float) -> Iterator[tuple[float, Part, int]]:
        expected, shape = hours / kind.mtbf_hours * self.factor, 1.0
        if maker == catalogue.BAD_MANUFACTURER:
            expected *= catalogue.BAD_MANUFACTURER_FACTOR
        if (self.name, tag) == (catalogue.WEAK_GENSET_SHIP, catalogue.WEAK_GENSET_TAG):
            expected = hours / catalogue.WEAK_GENSET_MTBF_HOURS
        if (self.name, tag) == (catalogue.WORSENING_SHIP, catalogue.WORSENING_TAG):
            expected, shape = 4 * expected, 2.8
        for share in self.random.random(self.random.poisson(expected)):
            part = kind.parts[self.random.integers(len(kind.parts))]
            yield 1 + (hours - 1) * share ** (1 / shape), part, int(self.random.integers(part.per_item)) + 1
        if kind is catalogue.MAIN_ENGINE:
            valve = Part(catalogue.WEARING_PART, CYLINDERS, "040")
            for cylinder in range(1, CYLINDERS + 1):
                at = 0.0
                while (at := at + catalogue.WEARING_SCALE_HOURS * self.random.weibull(catalogue.WEARING_SHAPE)) < hours:
                    yield at, valve, cylinder

    def _details(self, kind: Kind, part: Part, place: int) -> list[Any]:
        luck = self.random.random(6)
        wearing = part.name == catalogue.WEARING_PART
        restoration = round(kind.restoration_hours * float(self.random.gamma(3, 1 / 3)) + 0.05, 1)
        if kind is catalogue.MAIN_ENGINE:
            consequence = "forced stop at sea" if luck[0] < 0.25 else "reduced speed or output"
        elif kind.power_kw and luck[0] < 0.05:
            consequence = "blackout"
        else:
            consequence = "changed over to standby" if kind.per_ship > 1 and luck[0] < 0.7 else "no effect on operation"
        return [
            "dependent" if luck[1] < 0.02 and not wearing else "failure",
            part.name,
            place,
            "yes" if wearing or luck[2] < 0.85 else "no",
            part.symptom_code,
            "610" if wearing else CAUSES[int(luck[3] * len(CAUSES))],
            CONDITIONS[int(luck[4] * len(CONDITIONS))],
            consequence,
            *((restoration, round(restoration * 2, 1)) if luck[5] < 0.95 else ("", "")),
        ]
