"""What a user settles about an import, on the page or by flags."""

from dataclasses import asdict, dataclass, field, fields
from datetime import date
from typing import Any

from fleet.files.reading import Options

SKIP = "skip"  # in place of a table's kind
PERIODS = "*"  # in place of a heading: every column that is headed by a month or a quarter
EMPTY = "-"  # in place of a value


@dataclass
class TableChoices:
    """An empty value leaves the matter to the file."""

    kind: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # our column by theirs; "" for one that is not read
    constants: dict[str, str] = field(default_factory=dict)  # for our columns that the table lacks
    fill_down: bool = False
    encoding: str = ""
    separator: str = ""
    date_order: str = ""
    decimal: str = ""

    def over(self, other: "TableChoices") -> "TableChoices":
        values = {f.name: getattr(self, f.name) or getattr(other, f.name) for f in fields(self)}
        columns = other.columns if other.kind in ("", values["kind"]) else {}
        values |= {"columns": columns | self.columns, "constants": other.constants | self.constants}
        return TableChoices(**values)

    @property
    def options(self) -> Options:
        return Options(self.encoding, self.separator, self.date_order, self.decimal)


@dataclass
class Choices:
    every_table: TableChoices = field(default_factory=TableChoices)
    tables: dict[str, TableChoices] = field(default_factory=dict)  # by file, or "file [sheet]"
    renames: dict[str, dict[str, str]] = field(default_factory=dict)  # answers, by topic and `name_key`
    observed_from: date | None = None  # the period of a work-order log
    observed_to: date | None = None
    similar: str = ""  # "correct" or "add": what a failure is that resembles a stored one
    suggested_classes: bool = False
    accept_suggestions: bool = False  # wherever no answer is given
    drop_repeats: bool = False
    currency: str = ""  # the company's, if it is not chosen yet
    store: str = ""  # the data set whose spares these are; with it, every table is read as spares
    mapping: str = ""  # a saved mapping to use, whatever the headings
    save_mapping: str = ""  # the name to save this import's mappings under

    def of(self, table: str) -> TableChoices:
        return self.tables.get(table, TableChoices()).over(self.every_table)

    def as_json(self) -> dict[str, Any]:
        return {name: str(value) if isinstance(value, date) else value for name, value in asdict(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Choices":
        values = dict(stored)
        values["every_table"] = TableChoices(**stored.get("every_table", {}))
        values["tables"] = {name: TableChoices(**own) for name, own in stored.get("tables", {}).items()}
        values |= {
            name: date.fromisoformat(stored[name]) for name in ("observed_from", "observed_to") if stored.get(name)
        }
        return cls(**values)
