"""Which of our tables a user's table is, and which of its columns is which."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass, field

from fleet.exchange import guessing, headings, periods
from fleet.exchange.choices import PERIODS, SKIP, Choices, TableChoices
from fleet.exchange.guessing import Known, Sample
from fleet.exchange.kinds import (
    EQUIPMENT,
    FAILURES,
    HOURS_TABLE,
    JOBS,
    KINDS,
    LOG,
    MEASUREMENTS,
    PARTS,
    RATES,
    SPARES,
    Kind,
)
from fleet.exchange.models import SavedMapping
from fleet.exchange.periods import OfYear, Span
from fleet.files.reading import SourceTable

OF_A_HISTORY = frozenset({"order", "status", "work", "unplanned", "result"})
ERRORS_HEADING = "import_errors"  # of the column added to a marked copy, which is loaded again once mended


@dataclass
class MappedTable:
    source: SourceTable
    choices: TableChoices
    kind: Kind | None = None  # None if it is skipped or is like none of ours
    columns: dict[int, str] = field(default_factory=dict)  # ours, by place
    periods: dict[int, Span | OfYear] = field(default_factory=dict)  # by place, where each period has a column
    saved_mapping: str = ""
    guessed: dict[int, str] = field(default_factory=dict)  # among `columns` only if suggestions are accepted
    misread: dict[int, str] = field(default_factory=dict)  # what a heading names, where its values do not fit

    @property
    def periods_hold(self) -> str:
        stated = self.choices.columns.get(PERIODS, "hours")
        return "quantity" if stated and self.kind is SPARES else stated

    @property
    def constants(self) -> dict[str, str]:
        free = set(self.kind.columns if self.kind else ()) - set(self.columns.values())
        if "site" in self.columns.values():
            free.discard("ship")
        stated = {"currency": self._currency_in_heading(), **self.choices.constants}
        return {column: value for column, value in stated.items() if value and column in free}

    def _currency_in_heading(self) -> str:
        """As in "Cost, USD"."""
        priced = ("price", "cost", "labour_cost", "parts_cost", "services_cost")
        places = [place for place, column in self.columns.items() if column in priced]
        titles = [" ".join([self.source.titles[x], *self.source.units[x : x + 1]]) for x in places]
        words = (
            word
            for title in titles
            for word in re.findall(r"[A-Z]*\$|[€£₽]|\b[A-Z]{3}\b|руб|евро|\b(?:usd|eur|rub)\b", title)
        )
        return next((word for word in words if guessing.TESTS["currency"](word)), "")

    @property
    def missing(self) -> list[str]:
        if self.kind is None:
            return []
        present = {*self.columns.values(), *self.constants, *(("period", self.periods_hold) if self.periods else ())}
        if self.kind is EQUIPMENT:
            present.add("class_code")  # It is asked for by the items' names instead.
        if (
            self.kind is SPARES
            and present in ({"part"}, {"part", "part_number"})
            and len(self.columns) == sum(map(bool, self.source.titles))
        ):
            present.add("price")  # A bare list of parts is a catalogue.
        yearless = "year" not in present and any(isinstance(span, OfYear) for span in self.periods.values())
        return self.kind.missing(present) + ["year"] * yearless


def column_keys(table: SourceTable) -> list[str]:
    """Headings, made distinct where they are empty or repeated."""
    seen: Counter[str] = Counter()
    keys = []
    for heading in table.headings:
        seen[heading] += 1
        keys.append(heading if heading and seen[heading] == 1 else f"{heading}#{seen[heading]}")
    return keys


def shape(table: SourceTable) -> str:
    """The same for the next export, even with its columns in another order or for later months."""
    dated = periods.in_headings(table, of_meters=True)
    keys = sorted(key for place, key in enumerate(column_keys(table)) if place not in dated and key != ERRORS_HEADING)
    return hashlib.sha256(repr((keys, bool(dated))).encode()).hexdigest()


def mapped(table: SourceTable, choices: Choices, known: Known | None = None) -> MappedTable:
    own = choices.of(table.file)
    saved = SavedMapping.objects.filter(shape=shape(table)).first()
    if saved is None and choices.mapping:
        named = SavedMapping.objects.filter(name=choices.mapping)
        fits = [(len(set(entry.choices["columns"]) & set(column_keys(table))), entry) for entry in named]
        saved = max((fit for fit in fits if fit[0] > 1), key=lambda fit: fit[0], default=(0, None))[1]
    if saved and choices.store and saved.choices["kind"] not in (SPARES.name, SKIP):
        saved = None
    if saved:
        stored = TableChoices(**saved.choices)
        stored.fill_down &= table.file not in choices.tables  # On the page, a box left empty is an answer too.
        own = own.over(stored)
    table.options = own.options
    if own.kind == SKIP or (table.hidden and not own.kind):
        found = MappedTable(table, own)
    else:
        sample, known = Sample(table), known or Known()
        taken = known if choices.accept_suggestions else None
        found = _as_kind(sample, own, KINDS[own.kind], taken) if own.kind else _recognised(sample, own, choices, taken)
        if found.kind and taken is None:
            found.guessed = _as_kind(sample, own, found.kind, known).guessed
    found.saved_mapping = saved.name if saved else ""
    return found


def _as_kind(sample: Sample, choices: TableChoices, kind: Kind, known: Known | None) -> MappedTable:
    """With `known`, columns are also guessed."""
    table = sample.table
    settled = {
        place: choices.columns[key]
        for place, key in enumerate(column_keys(table))
        if choices.columns.get(key) in ("", *kind.columns)
    }
    found = MappedTable(table, choices, kind, headings.match(kind.name, table.titles, settled))
    for place in guessing.misread(sample, found.columns):
        if place not in settled:
            found.misread[place] = found.columns.pop(place)
    if kind is HOURS_TABLE and found.periods_hold and found.missing:
        found.periods = periods.in_headings(table, of_meters=found.periods_hold == "meter")
        if found.periods:  # Beside a column for each period, "Hours" is their total.
            found.columns = {x: column for x, column in found.columns.items() if column not in ("hours", "meter")}
    if kind is SPARES:
        _as_spares(found, settled)
    if known is not None and (kind is not SPARES or found.missing):
        passed = {*settled, *found.columns, *found.periods, *found.misread}
        free = [x for x, heading in enumerate(table.headings) if x not in passed and heading != ERRORS_HEADING]
        stated = found.columns | dict(enumerate(found.constants, len(table.headings)))
        found.guessed = guessing.guesses(sample, kind, stated, free, known) if free else {}
        found.columns |= found.guessed
    return found


def _as_spares(found: MappedTable, settled: dict[int, str]) -> None:
    if found.periods_hold:
        spans = periods.in_headings(found.source, of_meters=False)
        found.periods = {place: span for place, span in spans.items() if place not in settled}
    if found.periods:  # Beside a column for each month, "Issued" is their total.
        found.columns = {x: column for x, column in found.columns.items() if column != "quantity"}
    names = [x for x, title in enumerate(found.source.headings) if title in ("material", "материал")]
    if "part" not in found.columns.values() and names and names[0] not in settled:
        found.columns[names[0]] = "part"


def _recognised(sample: Sample, own: TableChoices, choices: Choices, known: Known | None) -> MappedTable:
    """Guesses decide the table's kind only where the headings that are known leave it incomplete."""
    if choices.store:
        return _as_kind(sample, own, SPARES, known)
    plain = _likeliest(sample, own, choices, None)
    if known is not None:
        settled = (
            plain.kind not in (None, LOG) and not plain.missing and len(plain.columns) * 2 > len(sample.table.titles)
        )
        plain = (
            _as_kind(sample, own, plain.kind, known)
            if plain.kind and settled
            else _likeliest(sample, own, choices, known)
        )
    if plain.kind is FAILURES and not OF_A_HISTORY.isdisjoint(plain.columns.values()):
        plain.kind = JOBS
    return plain


def _likeliest(sample: Sample, own: TableChoices, choices: Choices, known: Known | None) -> MappedTable:
    table, kinds = sample.table, (HOURS_TABLE, LOG, PARTS, EQUIPMENT, FAILURES, RATES)
    hours, log, parts, equipment, failures, rates = (_as_kind(sample, own, kind, known) for kind in kinds)
    if not rates.missing and "tag" not in failures.columns.values():
        return rates
    measured = _as_kind(sample, own, MEASUREMENTS, None)
    # A table of counters may name its "measurement" too, but has neither points nor limits.
    if not measured.missing and {"limit", "point"} & set(measured.columns.values()):
        return measured
    of_hours = set(hours.columns.values())
    only_of_failures = {
        column
        for x, column in failures.columns.items()
        if x not in hours.columns and (x not in failures.guessed or column in OF_A_HISTORY)
    }
    only_of_failures -= {"description", "serial"}
    has_figures = bool(hours.periods or of_hours & {"hours", "meter"})
    candidates = [hours]
    # Dates with hours and nothing else are hours that lack their period, not failures.
    dates_units = any(
        equipment.columns.get(x) == "installed" for x, column in failures.guessed.items() if column == "date"
    )
    if (only_of_failures or not has_figures) and not dates_units:
        candidates += [failures, log]
    # A table of hours often repeats what the register says about its items.
    if not (has_figures and (hours.periods or of_hours & {"date", "quarter", "month", "period", "end"})):
        candidates += [parts, equipment]

    def fit(found: MappedTable) -> float:
        by_names_alone = found is equipment and "class_code" not in found.columns.values()
        complete = not found.missing and not (by_names_alone and len(found.columns) < 3)
        return (
            len(found.columns)
            - len(found.guessed) / 2
            + bool(found.periods) * 2
            + complete * (1.5 if by_names_alone else 3)
        )

    best = max(candidates, key=lambda found: (fit(found), -len(found.missing)))
    if fit(best) < 2:
        return MappedTable(table, own)
    if best is failures or best is log:
        return log if not log.missing and (choices.observed_from or failures.missing) else failures
    return best


def remember(table: MappedTable, name: str) -> None:
    """Keep what was settled about this shape. A constant, such as the ship, may well differ next time."""
    own = table.choices
    columns = {
        key: table.columns.get(x, "") for x, key in enumerate(column_keys(table.source)) if x not in table.periods
    }
    kept = {
        "kind": table.kind.name if table.kind else SKIP,
        "columns": columns | ({PERIODS: table.periods_hold} if table.periods else {}),
        "fill_down": own.fill_down,
        "date_order": own.date_order,
        "decimal": own.decimal,
    }
    SavedMapping.objects.update_or_create(shape=shape(table.source), defaults={"name": name, "choices": kept})


def needed_help(table: MappedTable, store: str = "") -> bool:
    """Whether the table would have been read otherwise without the user's choices."""
    own, unaided = table.choices, _recognised(Sample(table.source), TableChoices(), Choices(store=store), None)
    differs = (unaided.kind, unaided.columns, unaided.periods_hold) != (table.kind, table.columns, table.periods_hold)
    return bool(differs or own.fill_down or own.date_order or own.decimal or table.saved_mapping)
