"""The tables that can be imported, and their columns."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.exchange import periods
from fleet.files import reading
from fleet.files.reading import Parser
from fleet.files.reading.cells import NOTHING
from fleet.files.reading.dates import Day
from fleet.files.reading.numbers import PIECES, Number
from fleet.register.names import NAME_LENGTH
from fleet.reports.parts_used import read_parts

_WHOLE = re.compile(r"(\d+)(?:[.,]0)?")


class Field(NamedTuple):
    label: StrOrPromise
    parser: Parser | None  # None for a value from a list: see `vocabulary`
    example: str = ""


def _optional(limit: int) -> Parser:
    """People fill an empty cell with a dash, which must not become a manufacturer."""
    parse = reading.identifier(limit)
    return lambda cell: None if cell.casefold() in NOTHING else parse(cell)


def _label(limit: int) -> Parser:
    """A text that is often all digits, so that programs write 4 as 4.0."""
    parse = _optional(limit)
    return lambda cell: parse(match[1] if (match := _WHOLE.fullmatch(cell)) else cell)


def _imo(cell: str) -> object:
    match = re.fullmatch(r"(?:imo:? ?)?(\d)[ ,.']?(\d{3})[ ,.']?(\d{3})([.,]0+)?", cell, re.I)
    return "".join(match.groups()[:3]) if match else _optional(20)(cell)


def _yes_or_no(cell: str) -> object:
    return None if cell.casefold() in NOTHING else reading.yes_or_no(cell)


def _interval(cell: str) -> object:
    """Maintenance systems write 0 for an item that has none."""
    match = re.fullmatch(r"(\d{1,4})(?:[.,]0+)? ?(?:d|days?|дн\w*|день|сут\w*)?\.?", cell, re.I)
    if cell.casefold() in NOTHING:
        return None
    if not match or int(match[1]) > 3660:
        raise ValueError(gettext("A test interval is a whole number of days, up to 3660."))
    return int(match[1]) or None


def _flag(cell: str) -> object:
    """Maintenance systems tick a box with X, or store it as -1."""
    return cell.casefold() in ("x", "х", "-1") or _yes_or_no(cell)


NAME, OPTIONAL_NAME = reading.identifier(NAME_LENGTH), _optional(NAME_LENGTH)
HOURS = Number(timed=True, large=True)
FIRST_DAY, LAST_DAY = Day(of_month="first"), Day(of_month="last")

FIELDS = {
    "ship": Field(_("ship"), NAME, "Aurora"),
    "site": Field(_("shore site"), NAME),
    "tag": Field(_("item's tag on its ship"), NAME, "DG1"),
    "name": Field(_("item's name"), OPTIONAL_NAME, "Diesel generator 1"),
    "class_code": Field(_("equipment class"), _optional(500), "231"),
    "manufacturer": Field(_("manufacturer"), OPTIONAL_NAME, "Nordmotor"),
    "model": Field(_("model"), OPTIONAL_NAME, "N6-400"),
    "serial": Field(_("serial number"), _label(100)),
    "installed": Field(_("date installed"), FIRST_DAY, "2021-04-15"),
    "removed": Field(_("date removed"), FIRST_DAY),
    "removal_reason": Field(_("why it was removed"), None, "worn_out, failed, modernised, moved, sold"),
    "hours_at_start": Field(_("unit's hours when its records begin"), HOURS, "0"),
    "time_basis": Field(_("time basis"), None, "running, calendar"),
    "ship_type": Field(_("ship type"), OPTIONAL_NAME),
    "imo": Field(_("IMO number"), _imo),
    "day_rate": Field(_("day rate"), Number(large=True, largest=1e12), "18000"),
    "critical": Field(_("critical"), _yes_or_no, "yes, no"),
    "test_interval_days": Field(_("test interval, days"), _interval, "7"),
    "redundant_group": Field(_("redundant group"), _label(100), "Fire pumps"),
    "engine_type": Field(_("genset's engine type"), None, "petrol, diesel, gas, gas_turbine"),
    "power_kw": Field(_("genset's power, kW"), Number(large=True, unit="kw|квт"), "400"),
    "parent": Field(_("tag of the main item, for a component"), OPTIONAL_NAME),
    "country": Field(_("manufacturer's country"), _optional(100)),
    "manufactured": Field(_("date made"), FIRST_DAY),
    "warranty_until": Field(_("end of the warranty"), LAST_DAY),
    "sfi_code": Field(_("SFI code"), _optional(30)),
    "iso_14224_code": Field(_("ISO 14224 code"), _optional(30)),
    "series": Field(_("ship's series"), OPTIONAL_NAME),
    "ship_kind": Field(_("ship or site"), None, "ship, site"),
    "part": Field(_("part"), OPTIONAL_NAME, "Fuel injector"),
    "per_item": Field(_("number of the part in one item"), reading.count, "6"),
    "part_number": Field(_("part number"), _label(100)),
    "quarter": Field(_("quarter"), periods.quarter, "2025Q3"),
    "month": Field(_("month"), periods.month, "2025-07"),
    "year": Field(_("year"), periods.year),
    "period": Field(_("quarter, month or year"), periods.period),
    "start": Field(_("period's first day"), FIRST_DAY, "2025-07-01"),
    "end": Field(_("period's last day"), LAST_DAY, "2025-07-31"),
    "hours": Field(_("hours run in the period"), HOURS, "412.5"),
    "date": Field(_("date"), reading.day, "2025-08-14"),
    "meter": Field(_("meter reading"), HOURS, "10250"),
    "new_meter": Field(_("new meter's reading, if replaced that day"), HOURS),
    "hours_at_failure": Field(_("item's own hours at the failure"), HOURS, "9870"),
    "act": Field(_("act number"), _label(50)),
    "kind": Field(_("kind of record"), None, "failure, planned, overhaul, inspection, test, demand"),
    "count": Field(_("number of like failures"), reading.count, "1"),
    "position": Field(_("part's position"), _label(100), "4"),
    "replaced": Field(_("part replaced"), _yes_or_no, "yes, no"),
    "parts_failed": Field(_("parts failed"), reading.count, "1"),
    "part_hours": Field(_("part's own hours"), HOURS, "8000"),
    "assembly": Field(_("assembly"), OPTIONAL_NAME, "Fuel pump"),
    "assembly_hours": Field(_("assembly's hours"), HOURS),
    "component_hours": Field(_("component's hours"), HOURS),
    "population": Field(_("like elements in service"), reading.count),
    "population_hours": Field(_("their total hours in the period"), HOURS),
    "symptom_code": Field(_("symptom"), None, "040"),
    "cause_code": Field(_("cause"), None, "610"),
    "conditions": Field(_("conditions code"), _label(50), "338"),
    "consequence": Field(_("consequence"), _optional(500)),
    "restoration_hours": Field(_("restoration time, h"), reading.duration, "1:30"),
    "labour_hours": Field(_("labour, man-hours"), reading.duration, "3"),
    "description": Field(_("description"), reading.text(20_000)),
    "detection_code": Field(_("how found"), None),
    "mode_code": Field(_("operating mode"), None),
    "nature_code": Field(_("nature of the failure"), None),
    "remedy_code": Field(_("remedy"), None),
    "times_expected": Field(_("not yet repaired: the times are expected"), _yes_or_no),
    "ruled_out_reason": Field(_("reason to rule it out of the statistics"), reading.text(20_000)),
    "order": Field(_("work order"), _label(50), "WO-1042"),
    "status": Field(_("job's status"), None, "done, open, cancelled"),
    "unplanned": Field(_("marked as a breakdown"), _flag),
    "work": Field(_("job's title"), reading.text(500), "8000 h overhaul"),
    "reason": Field(_("why it was done"), None, "schedule, condition"),
    "result": Field(_("result of a test"), None, "passed, failed"),
    "quantity": Field(_("quantity of the part used"), Number(unit=PIECES), "2"),
    "parts_used": Field(_("parts used"), read_parts, "2 × Gasket; Injector"),
    "cost": Field(_("cost"), reading.amount, "1250.50"),
    "labour_cost": Field(_("cost of labour"), reading.amount),
    "parts_cost": Field(_("cost of parts"), reading.amount),
    "services_cost": Field(_("cost of services"), reading.amount),
    "currency": Field(_("currency"), reading.currency, "USD"),
    "off_hire_hours": Field(_("off-hire, h"), reading.duration, "0"),
    "rate": Field(_("what one unit is worth in the company's currency"), Number(), "1.1"),
    "reset": Field(_("a new counter starts at this reading"), _flag),
    "measurement": Field(_("what is measured"), NAME, "Liner wear"),
    "point": Field(_("where it is measured"), _label(100), "3"),
    "value": Field(_("measured value"), reading.amount, "0.42"),
    "units": Field(_("unit of measure"), _optional(20), "mm"),
    "limit": Field(_("limit"), reading.amount, "1.2"),
    "item_hours": Field(_("item's hours"), HOURS, "9870"),
    "renewed": Field(_("the first measurement of a new part"), _yes_or_no, "yes, no"),
    "location": Field(_("store or bin"), _label(NAME_LENGTH), "Main store"),
    "on_hand": Field(_("on hand"), Number(unit=PIECES), "12"),
    "supplier": Field(_("supplier"), _optional(200)),
    "price": Field(_("price, delivered"), Number(money=True), "96.25"),
    "lead_time_days": Field(_("lead time, days"), Number(unit="d|days?|дн|дня|дней|сут"), "60"),
    "minimum_aboard": Field(_("minimum on board"), Number(unit=PIECES)),
    "guarantee": Field(_("chosen guarantee"), reading.number, "0.95"),
    "restorable": Field(_("restored, not scrapped"), _yes_or_no),
    "estimated_yearly_demand": Field(_("estimated yearly demand"), Number(unit=PIECES)),
    "shortage_cost": Field(_("shortage cost"), reading.number),
    "holding_cost": Field(_("holding cost, a year"), reading.number),
    "planned_replacement_cost": Field(_("cost of a planned replacement"), reading.number),
    "failure_cost": Field(_("cost of a replacement after failure"), reading.number),
    "counter": Field(_("what the counter counts"), None),
}


def named(column: str) -> str:
    """By its label, as the page lists it, and by our heading, as flags take it."""
    label = str(FIELDS[column].label)
    return column if label == column else f"{label} ({column})"


@dataclass(frozen=True)
class Kind:
    name: str
    label: StrOrPromise
    usual: tuple[str, ...]  # the columns of its template
    others: tuple[str, ...]
    known_by: tuple[set[str], ...]  # any one of these sets is enough

    @property
    def columns(self) -> tuple[str, ...]:
        return self.usual + self.others

    def missing(self, present: set[str]) -> list[str]:
        present = present | ({"ship"} if "site" in present else set())
        lacking = [sorted(needed - present) for needed in self.known_by]
        return min(lacking, key=len)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


EQUIPMENT = Kind(
    "equipment",
    _("Equipment"),
    _words(
        "ship tag name class_code manufacturer model serial installed removed hours_at_start time_basis "
        "ship_type imo critical engine_type power_kw"
    ),
    _words(
        "removal_reason parent country manufactured warranty_until sfi_code iso_14224_code series ship_kind site "
        "test_interval_days redundant_group day_rate"
    ),
    ({"ship", "tag", "class_code"},),
)
PARTS = Kind(
    "parts", _("Parts"), _words("model part per_item part_number"), ("manufacturer",), ({"model", "part", "per_item"},)
)
HOURS_TABLE = Kind(
    "hours",
    pgettext_lazy("table", "Hours"),
    _words("ship tag quarter start end hours date meter new_meter"),
    _words("reset counter month year period site"),
    tuple(
        {"ship", "tag", *own.split()}
        for own in (
            *("hours quarter", "hours start end", "date meter", "hours month", "hours period", "hours year"),
            *("meter month", "meter quarter", "meter period"),
        )
    ),
)
FAILURES = Kind(
    "failures",
    _("Failures"),
    _words(
        "ship tag date hours_at_failure act kind count part position replaced symptom_code cause_code conditions "
        "consequence restoration_hours labour_hours description"
    ),
    _words(
        "order cost currency off_hire_hours parts_used serial detection_code mode_code nature_code remedy_code "
        "times_expected ruled_out_reason status unplanned work reason result quantity part_number "
        "parts_failed part_hours assembly assembly_hours component_hours population population_hours "
        "labour_cost parts_cost services_cost site"
    ),
    ({"ship", "tag", "date"}, {"ship", "tag", "hours_at_failure"}),
)
_OF_A_JOB = _words(
    "ship tag date kind order status work description reason result part quantity cost currency off_hire_hours "
    "labour_hours"
)
JOBS = Kind(
    "jobs",
    _("Job history"),
    _OF_A_JOB,
    tuple(column for column in FAILURES.columns if column not in _OF_A_JOB),
    FAILURES.known_by,
)
RATES = Kind("rates", _("Exchange rates"), _words("currency rate date"), (), ({"currency", "rate"},))
MEASUREMENTS = Kind(
    "measurements",
    _("Measurements"),
    _words("ship tag date measurement point value units limit item_hours renewed"),
    ("site",),
    ({"ship", "tag", "date", "measurement", "value"},),
)
LOG = Kind(
    "log",
    _("Work-order log"),
    _words("ship tag date description"),
    (*(c for c in FAILURES.columns[3:] if c != "description"), "name", "class_code", "manufacturer", "model"),
    ({"tag", "date"},),
)
PART_TERMS = _words(
    "price supplier currency lead_time_days minimum_aboard guarantee restorable estimated_yearly_demand "
    "shortage_cost holding_cost planned_replacement_cost failure_cost"
)
# One table may hold a part's terms, its stock and its consumption. `fleet.spares.loading` stores them.
SPARES = Kind(
    "spares",
    _("Spare parts"),
    _words("part part_number ship on_hand date quantity price supplier lead_time_days"),
    (
        *_words("location month year model per_item"),
        *(n for n in PART_TERMS if n not in ("price", "supplier", "lead_time_days")),
    ),
    tuple(
        {naming, *own.split()}
        for naming in ("part", "part_number")
        for own in ("on_hand", "date quantity", "month quantity", "period quantity", "model", "per_item", *PART_TERMS)
    ),
)
ISSUED = Number(unit=PIECES, signed=True)  # A return to store has the other sign.
SPARES_COUNTS = {
    "catalogue": _("Prices and terms"),
    "models": _("Parts of models"),
    "stock": _("Stock counts"),
    "consumption": _("Months of consumption"),
}
TABLES = (EQUIPMENT, HOURS_TABLE, FAILURES, PARTS, JOBS, RATES, MEASUREMENTS)
HELP_SHEETS = GUIDE_SHEET, CLASSES_SHEET = ("guide", "classes")  # of the empty workbook
KINDS = {kind.name: kind for kind in (*TABLES, LOG, SPARES)}
