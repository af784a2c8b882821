"""What a maintenance system's export adds to the simulated fleet: components, counters, renewals, jobs and costs.

It draws from a generator of its own, so the failures and the planted truths are the same with it and without.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import count
from typing import Any

import numpy as np

from fleet.demo import catalogue
from fleet.demo.catalogue import Kind
from fleet.methods.quarters import Quarter

Record = tuple[str, dict[str, Any]]  # a table, and a row by our headings
HEADINGS = {
    "equipment": "removed,parent",
    "hours": "date,meter",
    "failures": "description,cost,currency,off_hire_hours,parts_used",
    "jobs": "ship,tag,date,kind,order,status,work,result,labour_hours,cost,currency,off_hire_hours",
    "rates": "currency,rate",
}
COST_AN_HOUR = 900  # of restoration, with the parts
KINDS = {kind.name: kind for kind in (*catalogue.SHIP_KINDS, *catalogue.SITE_KINDS[1:])}


def with_history(records: Iterable[Record], seed: int) -> Iterator[Record]:
    """Each item's rows follow its equipment row."""
    history, item = _History(np.random.default_rng([seed, 2])), list[Record]()
    for table, row in records:
        if item and table in ("equipment", "parts"):
            yield from history.of_item(item)
            item = []
        if table == "parts":
            yield table, row
        else:
            item.append((table, row))
    for model, kind in history.models.items():
        yield from (("parts", {"model": model, "part": part.name, "per_item": part.per_item}) for part in kind.parts)
    yield from (("rates", {"currency": code, "rate": rate}) for code, rate in catalogue.RATES.items())


class _History:
    def __init__(self, random: np.random.Generator) -> None:
        self.random, self.orders = random, count(1)
        self.models: dict[str, Kind] = {}

    def of_item(self, records: list[Record]) -> Iterator[Record]:
        rows = defaultdict(list)
        for table, row in records:
            rows[table].append(row)
        (item,), hours, failures = rows["equipment"], rows["hours"], rows["failures"]
        kind, place = KINDS[item["name"]], {"ship": item["ship"], "tag": item["tag"]}
        item["class_code"] = catalogue.SUBCLASSES.get(kind.tag, item["class_code"])
        units = [item]
        if kind.tag in catalogue.RENEWED and len(hours) > 4 and self.random.random() < 0.15:
            installed = hours[self.random.integers(2, len(hours) - 2)]["quarter"].end
            units = [item | {"removed": installed}, item | {"installed": installed, "serial": f"{item['serial']}R"}]
            failures = [row | {"hours_at_failure": ""} if row["date"] >= installed else row for row in failures]
        yield from (("equipment", unit) for unit in units)
        yield from self._counter(place, hours) if kind.tag in catalogue.WITH_COUNTERS else (("hours", x) for x in hours)
        yield from (("failures", row | self._told(row, kind)) for row in failures)
        if component := catalogue.COMPONENTS.get(kind.tag) if item["ship_kind"] == "ship" else None:
            yield from self._component(item, component, hours)
        if kind.tag in catalogue.PLANNED_JOBS:
            yield from self._planned(place, kind, hours)

    def _counter(self, place: dict[str, str], hours: list[dict[str, Any]]) -> Iterator[Record]:
        meter = 0
        yield "hours", place | {"date": hours[0]["quarter"].start - timedelta(days=1), "meter": meter}
        for row in hours:
            meter += row["hours"]
            yield "hours", place | {"date": row["quarter"].end, "meter": meter}

    def _amount(self, in_dollars: float) -> dict[str, Any]:
        currency = list(catalogue.RATES)[self.random.integers(len(catalogue.RATES))]
        return {"cost": f"{in_dollars / catalogue.RATES[currency]:.2f}", "currency": currency}

    def _told(self, failure: dict[str, Any], kind: Kind) -> dict[str, Any]:
        texts, luck = catalogue.TEXTS.get(failure["symptom_code"], catalogue.OTHER_TEXTS), self.random.random(2)
        text = texts[int(luck[0] * len(texts))].format(part=failure["part"].lower()).capitalize()
        replaced, stopped = failure["replaced"] == "yes", failure.get("consequence") == "forced stop at sea"
        cost = self._amount(COST_AN_HOUR * kind.restoration_hours * self.random.lognormal(-0.2, 0.6))
        return {
            "description": f"{text}. {'Renewed' if replaced else 'Repaired in place'}.",
            "off_hire_hours": failure["restoration_hours"] if stopped else 0,
            "parts_used": f"1 × {failure['part']}" if replaced else "",
            **(cost if luck[1] < 0.9 else {}),
        }

    def _day(self, quarter: Quarter) -> date:
        return quarter.start + timedelta(days=int(self.random.integers(90)))

    def _component(self, item: dict[str, Any], kind: Kind, hours: list[dict[str, Any]]) -> Iterator[Record]:
        maker, model = kind.models[self.random.integers(len(kind.models))]
        self.models[model] = kind
        place = {"ship": item["ship"], "tag": f"{item['tag']}-{kind.tag}"}
        made = {"manufacturer": maker, "model": model, "country": catalogue.COUNTRIES[maker]}
        named = {
            "name": kind.name,
            "class_code": kind.class_code,
            "parent": item["tag"],
            "installed": item["installed"],
        }
        yield "equipment", place | named | made
        for row in hours:
            for _failure in range(self.random.poisson(row["hours"] / kind.mtbf_hours)):
                part = kind.parts[self.random.integers(len(kind.parts))]
                failure = {
                    "date": self._day(row["quarter"]), "kind": "failure", "part": part.name, "replaced": "yes",
                    "position": self.random.integers(part.per_item) + 1, "symptom_code": part.symptom_code,
                    "cause_code": "610",
                    "restoration_hours": round(kind.restoration_hours * self.random.uniform(0.5, 1.5), 1),
                }  # fmt: skip
                yield "failures", place | failure | self._told(failure, kind)

    def _planned(self, place: dict[str, str], kind: Kind, hours: list[dict[str, Any]]) -> Iterator[Record]:
        work, job_kind, interval, labour, cost = catalogue.PLANNED_JOBS[kind.tag]
        left = interval * self.random.random()
        for row in hours:
            left -= row["hours"]
            if left < 0:
                left += interval * self.random.uniform(0.9, 1.1)
                job = {
                    "date": self._day(row["quarter"]), "kind": job_kind, "order": f"WO-{next(self.orders):05}",
                    "status": "cancelled" if self.random.random() < 0.02 else "done", "work": work,
                    "result": "passed" if job_kind == "test" else "", "labour_hours": labour, "off_hire_hours": 0,
                }  # fmt: skip
                yield "jobs", place | job | self._amount(cost * self.random.uniform(0.8, 1.3))
