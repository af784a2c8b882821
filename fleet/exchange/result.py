"""What checking or loading found, in a form that can be stored with the import."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from fleet.files.reading import Problem, Refused

OUTCOMES = ("created", "changed", "unchanged")


class ColumnRead(NamedTuple):
    key: str
    title: str
    read_as: str
    samples: list[str]
    first_read_as: str  # the first sample as it was understood, where that is a date or a number


class Change(NamedTuple):
    record: str
    field: str
    before: str
    after: str


class Unknown(NamedTuple):
    """A value that is in none of our lists."""

    column: str
    value: str
    suggestion: str


class Lookalike(NamedTuple):
    column: str
    name: str
    like: str


@dataclass
class TableRead:
    file: str
    kind: str = ""
    sheet: str = ""
    heading_row: int = 0
    columns: list[ColumnRead] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    found: dict[str, list[str]] = field(default_factory=dict)  # by the fields of `Options`
    saved_mapping: str = ""
    fill_down: bool = False
    questions: list[str] = field(default_factory=list)  # fields of `Options` that need an answer


@dataclass
class ImportResult:
    counts: dict[str, dict[str, int]] = field(default_factory=dict)  # by table, then by outcome
    warnings: list[Problem] = field(default_factory=list)
    warnings_left_off: int = 0
    problems: list[Problem] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # fields of `Choices` or `Options` that need an answer
    tables: list[TableRead] = field(default_factory=list)
    unknown: list[Unknown] = field(default_factory=list)
    lookalikes: list[Lookalike] = field(default_factory=list)
    new_names: dict[str, list[str]] = field(default_factory=dict)  # by column
    changes: list[Change] = field(default_factory=list)  # the first of them
    obstacles: list[str] = field(default_factory=list)  # to undoing it
    import_id: int | None = None  # None if nothing was stored

    def total(self, outcome: str) -> int:
        return sum(counts[outcome] for counts in self.counts.values())

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "ImportResult":
        values = dict(stored)
        rows: dict[str, Any] = {
            "warnings": Problem,
            "problems": Problem,
            "unknown": Unknown,
            "lookalikes": Lookalike,
            "changes": Change,
        }
        values |= {name: [row(*cells) for cells in stored.get(name, [])] for name, row in rows.items()}
        values["tables"] = [
            TableRead(**table | {"columns": [ColumnRead(*cells) for cells in table["columns"]]})
            for table in stored.get("tables", [])
        ]
        return cls(**values)


class ImportRefused(Refused):
    def __init__(self, result: ImportResult) -> None:
        super().__init__(result.problems)
        self.result = result
