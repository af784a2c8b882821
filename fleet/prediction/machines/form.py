"""The machine's form, laid out from the declared inputs. Its fields are named by their dotted paths."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.http import QueryDict
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.methods.declared import Fault, Path, Spec, dotted, specs
from fleet.methods.machine.inputs import Machine
from fleet.prediction.digits import precise
from fleet.prediction.faults import cause
from fleet.prediction.machines import labels
from fleet.prediction.machines.lookups import Lookup, lookups

NESTED = ("record", "records")


@dataclass
class Field:
    name: str
    kind: str
    label: StrOrPromise
    value: str
    optional: bool
    placeholder: str
    hint: StrOrPromise
    subheading: StrOrPromise
    choices: list[tuple[str, StrOrPromise]]
    lookup: Lookup | None
    errors: list[str]


@dataclass
class InputGroup:
    name: str
    title: str
    fields: list[Field] = field(default_factory=list)
    sections: list["Section"] = field(default_factory=list)
    open: bool = False


@dataclass
class Section:
    name: str
    title: StrOrPromise
    entries: list[InputGroup]
    add: StrOrPromise  # empty when it is full
    errors: list[str]


def blank_inputs() -> dict[str, Any]:
    return {name: [{}] for name, spec in specs(Machine).items() if spec.kind == "records" and spec.required}


def posted_inputs(data: QueryDict, kind: type = Machine, path: Path = ()) -> dict[str, Any]:
    """What was typed, after any "add" or "remove" button. Text that is no number stays, to be refused in place."""
    inputs: dict[str, Any] = {}
    for name, spec in specs(kind).items():
        own = (*path, name)
        if spec.kind not in NESTED:
            inputs[name] = _parsed(spec, data.get(dotted(own), "").strip())
            continue
        places = [own] if spec.kind == "record" else [(*own, n) for n in range(int(spec.most))]
        kept = [at for at in places if dotted(at) in data and dotted(at) != data.get("remove")]
        entries = [posted_inputs(data, spec.record(), at) for at in kept]
        if data.get("add") == dotted(own) and len(entries) < len(places):
            entries.append({})
        inputs[name] = entries if spec.kind == "records" else next(iter(entries), None)
    return inputs


def _parsed(spec: Spec, typed: str) -> object:
    if spec.kind == "flag":
        return bool(typed)
    if spec.kind == "numbers":
        return [_number(entry.rstrip(",")) for entry in typed.replace(";", " ").split()]
    return _number(typed) if spec.kind in ("number", "count") else typed


def _number(typed: str) -> float | str:
    # Where the comma groups thousands, "3,000" could be either number, and is refused.
    if get_format("DECIMAL_SEPARATOR") != "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", typed):
        return typed
    try:
        return float(re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", typed).replace(",", ".").replace("−", "-"))
    except ValueError:
        return typed


def _typed(value: object) -> str:
    if isinstance(value, list):
        return "; ".join("…" if isinstance(entry, list) else _typed(entry) for entry in value)
    if value is None or value is False or isinstance(value, dict):
        return ""
    return precise(value, 15) if isinstance(value, float) else str(value).encode(errors="replace").decode()


class Layout:
    """The form of these inputs, valid or not, with each fault at its field."""

    def __init__(self, inputs: dict[str, Any], faults: Sequence[Fault] = (), changed: str = "") -> None:
        self._faults, self._changed, self._lookups = faults, changed, lookups()
        self.top = self._entry(Machine, inputs, (), _("Requirement and layout"))
        self.summary = [(f.field, labels.place(inputs, f.path), cause(f)) for f in {f.path: f for f in faults}.values()]

    def _errors(self, path: Path) -> list[str]:
        return list(dict.fromkeys(cause(fault) for fault in self._faults if fault.path == path))

    def _entry(self, kind: type, given: object, path: Path, title: str) -> InputGroup:
        values = given if isinstance(given, dict) else {}
        entry = InputGroup(dotted(path), title)
        for name, spec in specs(kind).items():
            if spec.kind in NESTED:
                entry.sections.append(self._section(name, spec, values.get(name), (*path, name)))
            else:
                entry.fields.append(self._field(name, spec, values.get(name), (*path, name)))
        at_fault = any(fault.path[: len(path)] == path for fault in self._faults)
        entry.open = at_fault or not values or self._changed.startswith(f"{entry.name}.")
        return entry

    def _section(self, name: str, spec: Spec, given: object, path: Path) -> Section:
        title, _entry_title, add = labels.SECTIONS[name]
        most = int(spec.most) or 1
        if spec.kind == "record":
            listed: list[tuple[Path, object]] = [] if given is None else [(path, given)]
        else:
            listed = [((*path, n), entry) for n, entry in enumerate(given[:most] if isinstance(given, list) else [])]
        entries = [
            self._entry(spec.record(), entry, at, labels.entry_title(name, n, entry))
            for n, (at, entry) in enumerate(listed)
        ]
        return Section(dotted(path), title, entries, add if len(entries) < most else "", self._errors(path))

    def _field(self, name: str, spec: Spec, value: object, path: Path) -> Field:
        has_default = isinstance(spec.default, int | float) and spec.kind != "flag"
        return Field(
            name=dotted(path),
            kind=spec.kind,
            label=labels.LABELS[name],
            value=_typed(value),
            optional=not spec.required,
            placeholder=precise(spec.default) if has_default else "",
            hint=_("Separate several with semicolons.") if spec.kind == "numbers" else labels.HINTS.get(name, ""),
            subheading=labels.SUBHEADINGS.get(name, ""),
            choices=[(choice, labels.CHOICES[choice]) for choice in spec.choices],
            lookup=self._lookups.get(name),
            errors=self._errors(path),
        )
