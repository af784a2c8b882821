"""A failure act on paper, in the order and with the field numbers of form ED-5.1 (RD 31.22.02-83, 2.3)."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from fleet.files.pdf import Document
from fleet.methods.quarters import Quarter
from fleet.register.models import Installation, Position, Ship, TimeBasis
from fleet.reporting import facts
from fleet.reports.models import FailureAct, TechnicalReport
from fleet.reports.models.documents import report_number
from fleet.web.numbers import exact, shown

TIME_CODES = {TimeBasis.RUNNING.value: 1, TimeBasis.CALENDAR.value: 2}  # 2.3.25
CIRCUMSTANCES = ("detection", "conditions", "mode", "symptom", "nature", "cause", "remedy", "consequence", "performer")


def standing(document: FailureAct | TechnicalReport, ship: Ship) -> list[tuple[str, str]]:
    """So that a printed draft, an old revision or a simulated record is never taken for an accepted one."""
    origin = [(_("Data set"), str(ship.dataset))] if ship.dataset else []
    correction = [(_("Reason for the correction"), document.revision_reason)] if document.revision > 1 else []
    state = _("%(status)s, revision %(number)d") % {
        "status": document.get_status_display(),
        "number": document.revision,
    }
    return [(_("Status"), state), *correction, (_("Received"), shown(document.received_on)), *origin]


def act_title(act: FailureAct) -> str:
    return _("Form ED-5.1: %(act)s") % {"act": f"{facts.form_name(act)} {act.number}".strip()}


def failure_act(act: FailureAct) -> Document:
    document = Document(act_title(act), header=f"{act.position.ship} · {act.number or act.get_status_display()}")
    write_act(document, act)
    return document


def write_act(document: Document, act: FailureAct) -> None:
    ship = act.position.ship
    document.facts(
        [
            (_("1.1 Ship, and its type"), _joined(ship.name, ship.ship_type)),
            (_("1.3 Builder's country and yard"), _joined(ship.builder_country, ship.yard)),
            (_("Yard number"), shown(ship.yard_number)),
            (_("Technical report"), shown(act.date and report_number(Quarter.containing(act.date)))),
            (_("Date"), shown(act.date)),
            *standing(act, ship),
        ]
    )
    _items(document, act)
    _levels(document, act)
    document.heading(_("9 The failure and its repair"))
    basis = (act.component or act.position).time_basis
    document.facts(
        [
            *_fields(act, ["deficiency_group"] if act.deficiency_group_id else []),
            *_fields(act, [*CIRCUMSTANCES, "hours_at_failure", "component_hours"]),
            (_("9.12 Time basis"), f"{TIME_CODES[basis]} {TimeBasis(basis).label}"),
            *_fields(act, ["restoration_hours", "labour_hours"]),
        ]
    )
    if spares := list(act.spares.all()):
        document.heading(_("11 Spares needed"))
        rows = ([line.part_name, shown(line.part_number), line.quantity] for line in spares)
        document.table([_("Part"), _("Part number"), _("Quantity")], rows, numeric=[2])
    _reverse_side(document, act)
    signers = [_("Officer responsible"), _("Chief engineer"), _("Master")]
    document.signatures(zip(signers, [act.responsible, act.chief_engineer, act.master], strict=True))


def _joined(*values: object) -> str:
    return shown(", ".join(str(value) for value in values if value))


def _fields(act: FailureAct, names: Sequence[str]) -> list[tuple[str, str]]:
    def label(name: str) -> str:
        return f"{facts.field_number(name)} {facts.field_name(name)}".strip()

    return [(label(name), exact(facts.value_of(act, name))) for name in names]


def _items(document: Document, act: FailureAct) -> None:
    def column(position: Position, unit: Installation | None) -> list[object]:
        unit = unit or Installation()
        maker = unit.model.manufacturer if unit.model else None
        made, installed = (day and f"{day:%m.%Y}" for day in (unit.manufactured, unit.installed))
        power = unit.power_kw and _("%(power)s kW") % {"power": exact(unit.power_kw)}
        parameters = (unit.model and unit.model.main_parameters) or power
        return [
            *(
                _joined(position.name or position.equipment_class.name, parameters),
                position.tag,
                unit.model and unit.model.name,
            ),
            *(unit.serial, made, installed, maker and _joined(maker.country, maker.name)),
            *([unit.warranty_until] if act.warranty_claim else []),
        ]

    labels = [
        _("2.1 Name and main parameters"),
        _("2.2 Tag"),
        _("2.3 Model"),
        _("Serial number"),
        _("2.5 Made"),
        _("2.5 Installed"),
    ]
    labels += [_("2.6 Country, manufacturer"), *([_("Under warranty until")] if act.warranty_claim else [])]
    main = column(act.position, act.installation or facts.unit_of(act.position, act.date))
    component = column(act.component, facts.unit_of(act.component, act.date)) if act.component else [None] * len(main)
    document.heading(_("2 The item"))
    document.table(
        ["", _("a) Main item"), _("b) Component")],
        ([label, shown(a), shown(b)] for label, a, b in zip(labels, main, component, strict=True)),
    )


def _levels(document: Document, act: FailureAct) -> None:
    rows: list[list[object]] = [
        [_("a) Assembly"), act.assembly, act.assemblies_failed, act.assembly_hours],
        [_("b) Sub-assembly"), act.subassembly, act.subassemblies_failed, act.subassembly_hours],
        [_("c) Part"), _joined(act.part, act.part_position), act.parts_failed, act.part_hours],
    ]
    document.heading(_("6 Where in the item"))
    headings = ["", _("6.1 Name and position"), _("6.4 Number failed"), _("6.5 Hours to failure")]
    document.table(headings, (list(map(exact, row)) for row in rows), numeric=[2, 3])


def _reverse_side(document: Document, act: FailureAct) -> None:
    names = ["description", "further_work", "performer_name", "claim_note", "ruled_out_reason"]
    rows = _fields(act, [name for name in names if getattr(act, name)])
    if act.count > 1:
        rows += _fields(act, ["count", "population", "population_hours"])
    if act.times_expected:
        rows.append((_("The repair"), _("Not yet repaired. The restoration time and labour are expected values.")))
    if act.claim_state:
        rows.append((_("State of the claim"), act.get_claim_state_display()))
    if files := [attachment.name for attachment in act.attachments.all()]:
        rows.append((_("Attachments"), ", ".join(files)))
    if rows:
        document.heading(_("Reverse side"))
        document.facts(rows)
