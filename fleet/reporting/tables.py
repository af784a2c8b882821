"""The tables of a report and of an act."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.indicators.costs import job_columns
from fleet.register.models import Position
from fleet.reporting.facts import form_name
from fleet.reports.content import Content
from fleet.reports.models import FailureAct, SpareRequest, Status
from fleet.reports.models.jobs import JOB_FIELDS
from fleet.reports.parts_used import parts_text
from fleet.reports.surroundings import Surroundings, hours_in
from fleet.web.numbers import exact
from fleet.web.tables import Column, Table

TONES = {Status.RETURNED.value: "bad", Status.ACCEPTED.value: "good", Status.DRAFT.value: "warn"}


def _amount(heading: str, name: str) -> Column[Any]:
    return Column(heading, lambda row: getattr(row, name), lambda row: exact(getattr(row, name)), numeric=True)


def act_table(acts: Sequence[FailureAct] | QuerySet[FailureAct], empty: str) -> Table[FailureAct]:
    def state(act: FailureAct) -> str:
        notes = [
            act.get_status_display(),
            _("correction") if act.revision > 1 and act.status != Status.ACCEPTED else "",
            _("not yet repaired") if act.times_expected else "",
            _("ruled out") if act.ruled_out_reason else "",
            act.get_claim_state_display(),
        ]
        return ", ".join(filter(None, notes))

    columns: list[Column[FailureAct]] = [
        Column(_("Act"), lambda a: f"{form_name(a)} {a.number}".strip(), link=FailureAct.get_absolute_url),
        Column(_("Date"), lambda act: act.date, order_by="date"),
        Column(_("Item"), lambda act: act.position.tag, order_by="position__key"),
        Column(_("Status"), state, tone=lambda act: TONES.get(act.status, ""), order_by="status"),
        Column(_("Symptom"), lambda act: act.symptom.name if act.symptom else act.description[:80]),
    ]
    return Table("acts", columns, acts, empty)


def spares_table(spares: Sequence[SpareRequest]) -> Table[SpareRequest]:
    columns: list[Column[SpareRequest]] = [
        Column(_("Part"), lambda line: line.part_name),
        Column(_("Part number"), lambda line: line.part_number),
        Column(_("Quantity"), lambda line: line.quantity, numeric=True),
    ]
    if any(line.purpose for line in spares):
        columns.append(Column(_("Wanted for"), lambda line: line.get_purpose_display()))
    return Table("spares", columns, spares, _("No spares are wanted."))


def hours_table(content: Content, around: Surroundings) -> Table[Position]:
    ledgers = around.with_content(content)
    hours = {pk: hours_in(ledger, around.quarter) for pk, ledger in ledgers.items()}
    before = {pk: hours_in(ledger, around.quarter - 1) for pk, ledger in ledgers.items()}

    def rounded(value: float | None) -> str:
        return _("no data") if value is None else exact(round(float(value), 1))

    columns: list[Column[Position]] = [
        Column(_("Item"), lambda item: f"{item.tag} {item.name}".strip(), link=Position.get_absolute_url),
        Column(_("Hours"), lambda item: hours[item.pk], lambda item: rounded(hours[item.pk]), numeric=True),
        Column(_("Quarter before"), lambda item: before[item.pk], lambda item: rounded(before[item.pk]), numeric=True),
        Column(_("Time basis"), lambda item: item.get_time_basis_display()),
    ]
    return Table("hours", columns, list(around.items.values()), _("No equipment was in place in this quarter."), 200)


def line_tables(content: Content, tags: dict[int, str]) -> list[tuple[str, Table[Any]]]:
    """Those of a report's sections that hold anything."""
    event: list[Column[Any]] = [
        Column(_("Item"), lambda line: tags[line.position_id]),
        Column(_("Date"), lambda line: line.date),
    ]
    kind: Column[Any] = Column(_("Kind"), lambda line: line.get_kind_display())
    words: Column[Any] = Column(_("Description"), lambda line: line.description)
    readings = [*event, _amount(_("Meter reading"), "meter"), _amount(_("New meter's reading"), "new_meter")]
    stops = [*event, kind, _amount(_("Stopped, h"), "duration_hours"), words]
    maintenance = [
        *event,
        Column(_("Work done"), lambda line: line.work),
        _amount(_("Labour, man-hours"), "labour_hours"),
        Column(_("Labour by variant"), lambda line: line.labour_terms),
        Column(_("Like items in the same line"), lambda line: line.also_covers),
        _amount(_("Item's hours"), "item_hours"),
    ]
    if any(getattr(line, name) not in (None, "") for line in content.maintenance for name in JOB_FIELDS):
        used: Column[Any] = Column(_("Parts used"), lambda line: parts_text(line.parts_used))
        maintenance += [kind, used, *job_columns(lambda line: line)]
    if any(line.why_done or line.duration_hours is not None for line in content.maintenance):
        why: Column[Any] = Column(_("Why it was done"), lambda line: line.get_why_done_display())
        maintenance += [why, _amount(_("Stopped, h"), "duration_hours")]
    tables: list[tuple[str, Table[Any]]] = [
        (_("Meter readings"), Table("readings", readings, content.readings)),
        (_("Forced stops and accidents"), Table("stops", stops, content.stops)),
        (
            _("Degradations and dependent failures"),
            Table("degradations", [*event, kind, words], content.degradations),
        ),
        (_("Maintenance done"), Table("maintenance", maintenance, content.maintenance)),
        (_("Spares wanted"), spares_table(content.spares)),
    ]
    return [(title, table) for title, table in tables if table.rows]
