"""What checking or loading found, in a form that can be stored with the import."""

import re
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from fleet.exchange.questions import Question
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


class Alike(NamedTuple):
    """Warnings or errors that differ only in their values."""

    first: Problem
    times: int
    rows: list[int]  # the first few


MOST_ROWS_NAMED = 8


def gather(groups: dict[tuple[str, ...], Alike], problem: Problem, template: str = "") -> None:
    shape = template or re.sub(r"“[^”]*”|«[^»]*»|\d+( [^\W\d]{3,8}\.? \d{4})?", "", problem.cause)
    key = (problem.file, problem.column, shape if problem.row or template else problem.cause)
    first, times, rows = groups.get(key, Alike(problem, 0, []))
    groups[key] = Alike(first, times + 1, [*rows, problem.row] if problem.row and len(rows) < MOST_ROWS_NAMED else rows)


@dataclass
class TableRead:
    file: str
    kind: str = ""
    sheet: str = ""
    heading_row: int = 0
    columns: list[ColumnRead] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    found: dict[str, list[str]] = field(default_factory=dict)  # by the fields of `Options`
    rows: dict[str, int] = field(default_factory=dict)  # under the headings: "read", "joined" and "left_out"
    saved_mapping: str = ""
    fill_down: bool = False
    questions: list[str] = field(default_factory=list)  # fields of `Options` that need an answer
    guessed: list[str] = field(default_factory=list)  # the keys of the columns that were read by a suggestion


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
    asked: list[Question] = field(default_factory=list)
    suggested: dict[str, str] = field(default_factory=dict)  # the suggestions taken for fields of `Choices`
    alike: list[Alike] = field(default_factory=list)  # the warnings again, grouped, with none left off
    # The files' jobs by kind, and how many are "cancelled", "open", "no_hours", "costed", "unconverted" or "repeats".
    jobs: dict[str, int] = field(default_factory=dict)
    cost: float = 0.0
    currency: str = ""
    new_names: dict[str, list[str]] = field(default_factory=dict)  # by column
    changes: list[Change] = field(default_factory=list)  # the first of them
    obstacles: list[str] = field(default_factory=list)  # to undoing it
    import_id: int | None = None  # None if nothing was stored

    def total(self, outcome: str) -> int:
        return sum(counts[outcome] for counts in self.counts.values())

    def grouped_warnings(self) -> list[Alike]:
        return self.alike or [Alike(warning, 1, []) for warning in self.warnings]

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
            "asked": Question,
            "alike": lambda first, *rest: Alike(Problem(*first), *rest),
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
