"""The ship's register on paper (RD 31.22.02-83, form ED-3): names, main parameters and quantities."""

from collections import Counter
from itertools import groupby

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.equipment.renewals import in_place
from fleet.files.pdf import Document
from fleet.register.models import Installation, Ship
from fleet.web.numbers import exact, shown


def ship_facts(ship: Ship) -> list[tuple[str, object]]:
    return [
        (_("Kind"), ship.get_kind_display()),
        (_("Type"), ship.ship_type),
        (_("Series"), ship.series),
        (_("Number in the series"), ship.number_in_series),
        (_("IMO number"), ship.imo),
        (_("Builder's country and yard"), ", ".join(filter(None, [ship.builder_country, ship.yard]))),
        (_("In service from"), ship.commissioned),
        (_("Left the fleet"), ship.withdrawn),
        (_("Data set"), ship.dataset),
    ]


def ship_register(ship: Ship) -> Document:
    document = Document(
        _("Ship's register, form ED-3"), header=f"{ship} · {shown(timezone.now().date())}", landscape=True
    )
    document.facts([(_("Ship"), ship), *((label, shown(value)) for label, value in ship_facts(ship) if value)])
    units = (
        Installation.objects.filter(position__ship=ship)
        .select_related("position__equipment_class", "position__parent", "model__manufacturer")
        .order_by("position__equipment_class__code", "position__key", "pk")
    )
    present = list(in_place(units))
    if not present:
        document.paragraph(_("No equipment is registered."))
    else:
        document.heading(_("Equipment in place"))
        document.paragraph(_("The numbers are those of the fields of form ED-5.1 that each column fills."))
        document.table(_headings(), map(_row, present))
        document.heading(_("Quantities"))
        document.table(
            [_("Class"), _("Model"), _("Manufacturer"), _("Quantity")],
            [
                [equipment_class, shown(model), shown(model and model.manufacturer), count]
                for equipment_class, alike in groupby(present, lambda unit: unit.position.equipment_class)
                for model, count in Counter(unit.model for unit in alike).items()
            ],
            numeric=[3],
        )
    if removed := sorted(set(units) - set(present), key=lambda unit: (unit.tenure.end, unit.pk)):
        document.heading(_("Units removed in service"))
        document.table([*_headings(), _("Removed")], ([*_row(unit), shown(unit.removed)] for unit in removed))
    document.signatures([(_("Chief engineer"), ""), (_("Master"), "")])
    return document


def _headings() -> list[str]:
    return [
        _("Class"),
        _("2.1 Name"),
        _("2.2 Tag"),
        _("2.3 Model"),
        _("Serial number"),
        _("2.5 Made"),
        _("2.5 Installed"),
        _("2.6 Country, manufacturer"),
        _("Main parameters"),
    ]


def _row(unit: Installation) -> list[str]:
    position, maker = unit.position, unit.model.manufacturer if unit.model else None
    parameters = [
        unit.get_engine_type_display(),
        _("%(power)s kW") % {"power": exact(unit.power_kw)} if unit.power_kw else "",
        _("component of %(tag)s") % {"tag": position.parent.tag} if position.parent else "",
        _("critical") if position.critical else "",
        f"SFI {position.sfi_code}" if position.sfi_code else "",
        f"ISO 14224 {position.iso_14224_code}" if position.iso_14224_code else "",
    ]
    cells = [
        *(position.equipment_class.code, position.name, position.tag, unit.model, unit.serial),
        *(unit.manufactured, unit.installed),
        ", ".join(filter(None, [maker.country, maker.name])) if maker else "",
        ", ".join(filter(None, parameters)),
    ]
    return [shown(cell) for cell in cells]
