"""What an act says. The field numbers of form ED-5.1 are for its PDF and the workbook."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.register.models import Code, CodeList, Installation, Position
from fleet.register.money import company_currency
from fleet.reports.act_checks import unit_on
from fleet.reports.ledger import load_ledgers
from fleet.reports.models import FailureAct
from fleet.reports.parts_used import parts_text
from fleet.web.numbers import exact, money, shown, whole

Facts = list[tuple[str, str]]
CONDITION_LISTS = (CodeList.LATITUDE, CodeList.LOCATION, CodeList.EXPOSURE)
FIELD_NUMBERS = {
    "assembly": "6.1a",
    "subassembly": "6.1b",
    "part": "6.1c",
    "assemblies_failed": "6.4a",
    "subassemblies_failed": "6.4b",
    "parts_failed": "6.4c",
    "assembly_hours": "6.5a",
    "subassembly_hours": "6.5b",
    "part_hours": "6.5c",
    "detection": "9.1",
    "conditions": "9.2",
    "mode": "9.3",
    "symptom": "9.4",
    "nature": "9.5",
    "cause": "9.6",
    "remedy": "9.7",
    "consequence": "9.8",
    "performer": "9.9",
    "hours_at_failure": "9.11a",
    "component_hours": "9.11b",
    "restoration_hours": "9.13",
    "labour_hours": "9.14",
}
LEVELS = [
    *("assembly", "assemblies_failed", "assembly_hours"),
    *("subassembly", "subassemblies_failed", "subassembly_hours"),
    *("part", "part_position", "parts_failed", "part_hours"),
]


def field_number(name: str) -> str:
    """Empty for a field that the form does not number. The Russian form letters its boxes in Cyrillic."""
    letters = pgettext("the first three letters, as in field 6.1c", "abc")
    return FIELD_NUMBERS.get(name, "").translate(dict(zip(map(ord, "abc"), letters, strict=False)))


def field_name(name: str) -> str:
    field: Any = FailureAct._meta.get_field(name)
    return str(capfirst(field.verbose_name))


def form_name(act: FailureAct) -> str:
    if act.warranty_claim:
        return _("Warranty claim")
    return _("Failure report") if act.kind == FailureAct.Kind.FAILURE else str(capfirst(act.get_kind_display()))


def _given(*facts: tuple[str, object]) -> Facts:
    return [(label, exact(value)) for label, value in facts if value not in (None, "")]


def unit_of(position: Position, day: date | None) -> Installation | None:
    units = list(position.installations.select_related("model__manufacturer"))
    return units[0] if len(units) == 1 else unit_on(units, day)


def item_facts(position: Position, unit: Installation | None) -> Facts:
    unit = unit or Installation()
    maker = unit.model.manufacturer if unit.model else None
    return _given(
        (_("Name"), position.name or position.equipment_class.name),
        (_("Ship's tag"), position.tag),
        (_("Model"), unit.model and unit.model.name),
        (_("Serial number"), unit.serial),
        (_("Made"), unit.manufactured),
        (_("Installed"), unit.installed),
        (_("Manufacturer"), maker and ", ".join(filter(None, [maker.name, maker.country]))),
        (_("Under warranty until"), unit.warranty_until),
        (_("Time basis"), position.get_time_basis_display()),
    )


def hours_facts(position: Position, unit: Installation | None) -> Facts:
    ledger = load_ledgers(Position.objects.filter(pk=position.pk))[position.pk]
    if unit is None or not (timeline := ledger.timelines[unit.pk]).periods:
        return []
    values = {"hours": whole(timeline.hours_at_end), "day": shown(timeline.periods[-1].end)}
    return [(_("Hours on record"), _("%(hours)s h on %(day)s") % values)]


def ship_facts(position: Position) -> Facts:
    ship = position.ship
    return _given(
        (_("Ship"), ship.name),
        (_("Ship type"), ship.ship_type),
        (_("Builder"), ", ".join(filter(None, [ship.builder_country, ship.yard]))),
    )


def act_sections(act: FailureAct) -> list[tuple[str, Facts]]:
    def fields(names: Sequence[str]) -> Facts:
        return _given(*((field_name(name), value_of(act, name)) for name in names))

    event = ["date", "deficiency_group", "symptom", "nature", "cause", "consequence", "detection", "conditions", "mode"]
    repair = ["remedy", "replaced", "performer", "performer_name", "restoration_hours", "labour_hours", "further_work"]
    main_unit = act.installation or unit_of(act.position, act.date)
    sections = [
        (_("What happened"), fields([*event, "hours_at_failure", "component_hours", "description"])),
        (_("Main item"), [*ship_facts(act.position), *item_facts(act.position, main_unit)]),
        (_("Component"), item_facts(act.component, unit_of(act.component, act.date)) if act.component else []),
        (_("Where in the item"), fields(LEVELS)),
        (_("The repair"), fields(repair)),
        (_("Cost, off-hire and parts used"), fields(["order", "cost", "off_hire_hours", "parts_used"])),
        (_("Repeated failures"), fields(["count", "population", "population_hours"]) if act.count > 1 else []),
        (_("Signed by"), fields(["responsible", "chief_engineer", "master"])),
    ]
    return [(title, facts) for title, facts in sections if facts]


def value_of(act: FailureAct, name: str) -> object:
    value = getattr(act, name)
    if name == "cost" and value is not None:
        return money(value, act.currency or company_currency(), cents=True)
    if name == "parts_used":
        return parts_text(value)
    if name == "conditions" and value:
        names = {(code.code_list, code.code): code.name for code in Code.objects.filter(code_list__in=CONDITION_LISTS)}
        return f"{value} " + ", ".join(names.get(key, "?") for key in zip(CONDITION_LISTS, value, strict=False))
    if act.times_expected and value is not None:
        if name in ("restoration_hours", "labour_hours"):
            return _("%(amount)s (expected)") % {"amount": exact(value)}
        if name == "remedy":
            return _("%(remedy)s (required)") % {"remedy": value}
    return value
