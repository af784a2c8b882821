"""Nested inputs declared once, as dataclasses. The declaration checks files and also lays out forms and schemas.

A fault is a path and a code, so that whoever shows it can word it in the user's language.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal, TypeVar

T = TypeVar("T")
Path = tuple[str | int, ...]
TEXT_LENGTH = 100
DEEPEST_PATH = 16


@dataclass(frozen=True)
class Fault:
    path: Path
    code: str
    values: Mapping[str, object] = field(default_factory=dict)

    @property
    def field(self) -> str:
        return dotted(self.path)


class InvalidInput(ValueError):
    def __init__(self, *faults: Fault) -> None:
        super().__init__("; ".join(f"{fault.field}: {fault.code}" for fault in faults))
        self.faults = faults


@dataclass(frozen=True)
class Spec:
    """`least` and `most` bound a number, or the length of a list of records."""

    kind: Literal["number", "count", "numbers", "text", "choice", "flag", "record", "records"]
    default: Any = MISSING
    least: float = 0
    most: float = 0
    choices: tuple[str, ...] = ()
    record: Callable[[], type] = lambda: object  # a call, so that a record can hold its own kind

    @property
    def required(self) -> bool:
        return self.default is MISSING


def dotted(path: Path) -> str:
    return ".".join(map(str, path))


def _declare(spec: Spec) -> Any:
    return field(default=spec.default, metadata={"spec": spec})


def number(least: float, most: float, default: Any = MISSING) -> Any:
    return _declare(Spec("number", default, least, most))


def count(least: int, most: int, default: Any = MISSING) -> Any:
    return _declare(Spec("count", default, least, most))


def numbers(least: float, most: float, default: Any = MISSING) -> Any:
    return _declare(Spec("numbers", default, least, most))


def text(default: Any = MISSING) -> Any:
    return _declare(Spec("text", default))


def choice(*choices: str, default: Any = MISSING) -> Any:
    return _declare(Spec("choice", default, choices=choices))


def flag() -> Any:
    return _declare(Spec("flag", False))


def optional_record(kind: type) -> Any:
    return _declare(Spec("record", None, record=lambda: kind))


def records(kind: Callable[[], type], least: int, most: int) -> Any:
    return _declare(Spec("records", MISSING if least else (), least, most, record=kind))


@cache
def specs(kind: type) -> dict[str, Spec]:
    return {entry.name: entry.metadata["spec"] for entry in fields(kind)}


def read(kind: type[T], given: object) -> T:
    """`given` is parsed JSON. Raises `InvalidInput` with every fault found."""
    faults: list[Fault] = []
    record: T = _record(kind, given, (), faults)
    if faults:
        raise InvalidInput(*faults)
    return record


def plain(record: object) -> dict[str, Any]:
    """A record as JSON that `read` takes back, without what was left empty."""
    written: dict[str, Any] = {}
    kind: type = type(record)
    for name, spec in specs(kind).items():
        value = getattr(record, name)
        if value is None or value is False or value in ("", ()):
            continue
        if spec.kind == "records":
            written[name] = [plain(entry) for entry in value]
        elif spec.kind == "record":
            written[name] = plain(value)
        else:
            written[name] = list(value) if spec.kind == "numbers" else value
    return written


def _record(kind: type, given: object, path: Path, faults: list[Fault]) -> Any:
    if not isinstance(given, dict) or len(path) > DEEPEST_PATH:
        faults.append(Fault(path, "too_deep" if isinstance(given, dict) else "not_a_record"))
        return None
    known, before, values = specs(kind), len(faults), {}
    for name in given:
        if name not in known:
            shown = ascii(name[:TEXT_LENGTH])[1:-1] if not name.isprintable() else name[:TEXT_LENGTH]
            near = get_close_matches(shown, known, 1)
            faults.append(
                Fault((*path, shown), "misspelt", {"name": near[0]}) if near else Fault((*path, shown), "unknown")
            )
    for name, spec in known.items():
        value = given.get(name)
        value = " ".join(value.split()) if isinstance(value, str) else value
        if value not in (None, "", []):
            values[name] = _value(spec, value, (*path, name), faults)
        elif spec.required:
            faults.append(Fault((*path, name), "none_listed" if spec.kind == "records" else "required"))
    return kind(**values) if len(faults) == before else None


def _value(spec: Spec, value: Any, path: Path, faults: list[Fault]) -> Any:
    if spec.kind == "record":
        return _record(spec.record(), value, path, faults)
    if spec.kind in ("records", "numbers"):
        most = spec.most if spec.kind == "records" else 100
        if not isinstance(value, list) or len(value) > most:
            faults.append(Fault(path, "too_many" if isinstance(value, list) else "not_a_list", {"most": most}))
            return ()
        if spec.kind == "records":
            return tuple(_record(spec.record(), entry, (*path, n), faults) for n, entry in enumerate(value))
        return tuple(_number(spec, entry, path, faults) for entry in value)
    if spec.kind in ("number", "count"):
        return _number(spec, value, path, faults)
    if spec.kind == "flag" and not isinstance(value, bool):
        faults.append(Fault(path, "not_a_choice", {"choices": "true, false"}))
    elif spec.kind == "choice" and value not in spec.choices:
        faults.append(Fault(path, "not_a_choice", {"choices": ", ".join(spec.choices)}))
    elif spec.kind == "text" and not (isinstance(value, str) and value.isprintable() and len(value) <= TEXT_LENGTH):
        faults.append(Fault(path, "not_a_text", {"most": TEXT_LENGTH}))
    return value


def _number(spec: Spec, value: object, path: Path, faults: list[Fault]) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        faults.append(Fault(path, "not_a_number"))
    elif not spec.least <= value <= spec.most:  # NaN fails this too.
        faults.append(Fault(path, "out_of_range", {"least": spec.least, "most": spec.most}))
    elif spec.kind == "count" and value != int(value):
        faults.append(Fault(path, "not_whole"))
    else:
        return int(value) if spec.kind == "count" else float(value)
    return None
