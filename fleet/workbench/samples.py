"""A table of lives, and a table of machines' events."""

from bisect import bisect_right
from collections import defaultdict

from django.utils.translation import gettext as _

from fleet.files import reading
from fleet.files.reading import Options, Parser, Row
from fleet.files.reading.cells import quoted
from fleet.methods.life import Lives
from fleet.methods.recurrence import History
from fleet.register.names import NAME_LENGTH, name_key
from fleet.workbench.columns import MOST_ROWS, Rows, read_rows

FAILED = ("1", "yes", "y", "true", "f", "failed", "failure", "да", "истина", "отказ")
RUNNING = ("0", "no", "n", "false", "s", "suspended", "censored", "running", "нет", "ложь", "работает")
EVENT_WORDS = {
    "start": "start started begin entry install installed commissioned начало установка ввод",
    "failure": "failure failed fail fault breakdown repair repaired corrective cm отказ ремонт поломка",
    "end": "end ended censored suspended suspension retired removed end_of_observation конец окончание снятие",
}
EVENTS = {event: event for event in EVENT_WORDS} | {
    word: event for event, words in EVENT_WORDS.items() for word in words.split()
}
_either = reading.one_of(dict.fromkeys(FAILED, True) | dict.fromkeys(RUNNING, False))


def read_lives(name: str, content: bytes, options: Options) -> tuple[Lives, Rows]:
    required: dict[str, Parser] = {"time": reading.number, "failed": _failed}
    parsed = read_rows(name, content, options, required, {"entry": reading.number, "count": reading.count})
    for row in parsed.rows:
        if row.cells.get("entry", 0) > row.cells["time"]:
            parsed.refuse(row, "entry", _("The entry is later than the time. Both are ages, counted from new."))
    parsed.check()
    defaults = {"time": 0, "failed": 0, "entry": 0, "count": 1}
    columns = ([row.cells.get(column, default) for row in parsed.rows] for column, default in defaults.items())
    return Lives.of(*columns), parsed


def _failed(cell: str) -> bool:
    try:
        return bool(_either(cell))
    except ValueError:
        cause = _("“%(value)s” is neither 1, for failed, nor 0, for still running.")
        raise ValueError(cause % {"value": quoted(cell)}) from None


def read_histories(name: str, content: bytes, options: Options) -> tuple[list[History], Rows]:
    required: dict[str, Parser] = {
        "unit": reading.identifier(NAME_LENGTH),
        "time": reading.number,
        "event": reading.one_of(EVENTS),
    }
    parsed = read_rows(name, content, options, required, {"count": reading.count})
    units: defaultdict[str, defaultdict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    events = 0
    for row in sorted(parsed.rows, key=lambda row: row.cells["time"]):
        units[_machine(row.cells["unit"])][row.cells["event"]].append(row)
        if (count := row.cells.get("count", 1)) > 1 and row.cells["event"] != "failure":
            parsed.refuse(row, "count", _("Only a failure can have a count. Give each unit its own rows."))
        elif events <= MOST_ROWS < (events := events + count):
            parsed.refuse(row, "count", _("There are more than the limit of %(limit)d events.") % {"limit": MOST_ROWS})
    parsed.check()
    histories = [_history(units[key], parsed) for key in sorted(units)]
    parsed.check()
    # A mistyped name shows here, as a machine of its own.
    endless = [quoted(own["failure"][0].cells["unit"]) for own in units.values() if not own["end"]]
    if 0 < len(endless) < len(units):
        parsed.notes.append(_("These machines have no “end”: %(names)s.") % {"names": ", ".join(endless[:10])})
    return [history for history in histories if history], parsed


def _machine(name: str) -> str:
    """0417 and 417 are one machine."""
    return name.lstrip("0") if name.isdecimal() else name_key(name)


def _history(events: dict[str, list[Row]], parsed: Rows) -> History | None:
    """Starts and ends take turns. The first start may be left out for age 0, and the last end for the last failure."""
    starts, ends, failures = ([row.cells["time"] for row in events[name]] for name in ("start", "end", "failure"))
    from_zero = not starts or bool(ends and ends[0] <= starts[0] and (ends[0] < starts[0] or len(ends) > len(starts)))
    starts = [0.0] * from_zero + starts
    if ends_at_failure := len(ends) < len(starts) and bool(failures) and failures[-1] >= starts[-1]:
        ends.append(failures[-1])
    for number, start in enumerate(starts):
        if number >= len(ends) or (number and start < ends[number - 1]):
            cause = _("Before this start or after it, an “end” of the unit's observation is missing.")
            parsed.refuse(events["start"][number - from_zero], "event", cause)
            return None
    for number, row in enumerate(events["end"]):
        if number >= len(starts) or ends[number] < starts[number]:
            parsed.refuse(row, "event", _("The unit's observation has already ended, and has not started again."))
            return None
    unwatched = [row for row in events["failure"] if not _watched(row.cells["time"], starts, ends)]
    for row in unwatched:
        parsed.refuse(row, "time", _("The failure lies before the unit's “start” or after its “end”."))
    if unwatched:
        return None
    ages = [row.cells["time"] for row in events["failure"] for _copy in range(row.cells.get("count", 1))]
    return History.with_gaps(ages, zip(starts, ends, strict=True), ends_at_failure=ends_at_failure)


def _watched(age: float, starts: list[float], ends: list[float]) -> bool:
    window = bisect_right(starts, age) - 1
    return window >= 0 and age <= ends[window]
