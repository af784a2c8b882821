"""Telling which rows of a failures table are acts that are stored already.

Failures have no natural key, and a company exports its whole history again with a few rows mended. Each
stored act answers for one row at most, so two identical rows stay two failures.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from fleet.exchange.loading.run import same
from fleet.files.reading import Row
from fleet.register.names import name_key
from fleet.reports.models import Status

Values = dict[str, Any]  # by the fields of `FailureAct`
MOMENT = ("date", "hours_at_failure")
SUBJECT = ("number", "order", "component_id", "part", "part_position")


class Given(NamedTuple):
    row: Row
    key: str  # a digest of its values, which the act keeps through later edits


class Match(NamedTuple):
    given: Given
    act: Values | None
    how: str  # "same", "corrects", "similar" or "new"


def _equal(stored: object, given: object) -> bool:
    return same(stored, given) or (isinstance(stored, str) and name_key(stored) == name_key(str(given)))


def _clash(act: Values, row: Values, fields: Any) -> bool:
    """Whether both state one of these fields, and differently."""
    return any(name in row and act[name] not in (None, "") and not _equal(act[name], row[name]) for name in fields)


def says_nothing_new(act: Values, row: Values) -> bool:
    return all(_equal(act[name], value) for name, value in row.items())


def _same_moment(act: Values, row: Values) -> bool:
    return any(name in row and _equal(act[name], row[name]) for name in MOMENT)


def _same_number(act: Values, row: Values) -> bool:
    return "number" in row and _equal(act["number"], row["number"])


class _Pairing:
    def __init__(self, given: list[Given], acts: list[Values]) -> None:
        self.waiting = dict(enumerate(given))
        self.free = {act["pk"]: act for act in acts}
        self.found: dict[int, Match] = {}

    def pair(self, how: str, bucket: Callable[[Values], object], fits: Callable[[Values, Values], bool]) -> None:
        """Give each waiting row the first free act of its position and bucket that fits."""
        buckets: defaultdict[object, list[Values]] = defaultdict(list)
        for act in self.free.values() if self.waiting else ():
            buckets[act["position_id"], bucket(act)].append(act)
        # The fullest rows choose first, since a sparse one fits more acts.
        for index, given in sorted(self.waiting.items(), key=lambda pair: -len(pair[1].row.cells)) if buckets else ():
            row = given.row.cells
            acts = buckets.get((row["position_id"], bucket(row | {"import_key": given.key})), [])
            if (place := next((x for x, act in enumerate(acts) if fits(act, row)), None)) is not None:
                self.found[index] = Match(self.waiting.pop(index), self.free.pop(acts.pop(place)["pk"]), how)

    def by_moment(self, how: str, fits: Callable[[Values, Values], bool]) -> None:
        self.pair(how, lambda values: values.get("date"), lambda act, row: "date" in row and fits(act, row))
        self.pair(how, _rounded_hours, lambda act, row: "hours_at_failure" in row and fits(act, row))


def _rounded_hours(values: Values) -> float:
    return round(values.get("hours_at_failure") or 0.0, 3)


def matches(given: list[Given], acts: list[Values], this_import: int) -> tuple[list[Match], list[Values]]:
    """A match for each of one ship's rows, and the acts of an earlier version of the table that it no longer has."""
    pairing = _Pairing(given, acts)
    pairing.pair("same", lambda values: values["import_key"], lambda act, row: True)
    pairing.free = {pk: act for pk, act in pairing.free.items() if act["status"] == Status.ACCEPTED}
    pairing.by_moment("same", says_nothing_new)
    # What another table of this import brought is not there to be corrected.
    pairing.free = {pk: act for pk, act in pairing.free.items() if act["imported_in_id"] != this_import}
    absent = _pair_corrections(pairing, given) if pairing.free else []
    return [pairing.found.get(index) or Match(own, None, "new") for index, own in enumerate(given)], absent


def _pair_corrections(pairing: _Pairing, given: list[Given]) -> list[Values]:
    def number(values: Values) -> str:
        return name_key(values.get("number", ""))

    pairing.pair(
        "corrects", number, lambda a, r: _same_number(a, r) and _same_moment(a, r) and not _clash(a, r, SUBJECT)
    )
    # The imports that brought rows which this table repeats are its earlier versions.
    earlier = {match.act["imported_in_id"] for match in pairing.found.values() if match.act} - {None}
    spans = {
        name: (min(values), max(values))
        for name in MOMENT
        if (values := [row.cells[name] for row, _key in given if name in row.cells])
    }

    def dropped(act: Values) -> bool:
        name = "date" if act["date"] else "hours_at_failure"
        return name in spans and spans[name][0] <= act[name] <= spans[name][1]

    def moved(act: Values, row: Values) -> bool:
        rest = {name: value for name, value in row.items() if name not in MOMENT}
        return "description" in row and says_nothing_new(act, rest)

    def same_year(act: Values, row: Values) -> bool:
        return not (act["date"] and "date" in row and act["date"].year != row["date"].year)

    # Some companies number their acts afresh each year.
    pairing.pair("corrects", number, lambda a, r: _same_number(a, r) and same_year(a, r) and not _clash(a, r, SUBJECT))
    pairing.pair("corrects", number, lambda a, r: _same_number(a, r) and _same_moment(a, r))
    pairing.pair("similar", number, _same_number)
    pairing.by_moment("corrects", lambda a, r: a["imported_in_id"] in earlier and not _clash(a, r, (*SUBJECT, "date")))
    pairing.by_moment(
        "similar", lambda a, r: not _clash(a, r, SUBJECT) and not (_clash(a, r, ["date"]) and not earlier)
    )
    pairing.free = {pk: act for pk, act in pairing.free.items() if act["imported_in_id"] in earlier}
    pairing.by_moment("similar", lambda a, r: dropped(a) and not _clash(a, r, ["number"]))
    pairing.pair(
        "similar", lambda values: None, lambda a, r: (dropped(a) or moved(a, r)) and not _clash(a, r, ["number"])
    )
    return [act for act in pairing.free.values() if dropped(act)]
