"""A technical report on paper (RD 31.22.02-83, 2.2). Its acts are a required annex (2.3.12)."""

from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.files.pdf import Document
from fleet.reporting import tables
from fleet.reporting.office.form_ed51 import act_title, standing, write_act
from fleet.reports.content import Content, labour_of_parts
from fleet.reports.models import Status, TechnicalReport
from fleet.reports.surroundings import acts_of, surroundings_of
from fleet.web.numbers import exact, shown
from fleet.web.tables import Table


def technical_report(report: TechnicalReport) -> Document:
    name = _("Technical report %(number)s") % {"number": report.number}
    # 2.2.4: the ship and the number stand on every sheet.
    document = Document(_("Form ED-5: %(report)s") % {"report": name}, header=f"{report.ship} · {name}")
    content, quarter = Content.of(report), report.quarter
    lines = {
        table.name: table
        for _title, table in tables.line_tables(content, dict(report.ship.positions.values_list("pk", "tag")))
    }
    period = f"{shown(quarter.start)} – {shown(quarter.end)}"
    document.facts([(_("Ship"), report.ship), (_("Period"), period), *standing(report, report.ship)])
    if report.operation:
        document.heading(_("The ship's work in the quarter"))
        document.paragraph(report.operation)
    _section(document, _("1.8 Forced stops at sea and accidents"), lines.get("stops"))
    _section(document, _("Hours of the main equipment"), tables.hours_table(content, surroundings_of(report)))
    if "readings" in lines:
        _section(document, _("Meter readings"), lines["readings"])
    _section(document, _("III Technical condition: degradations and dependent failures"), lines.get("degradations"))

    total = labour_of_parts(report, content) if report.labour_total_hours is None else report.labour_total_hours
    labour = [
        (_("IV.1 All maintenance, man-hours"), float(total)),
        (_("IV.2 Labour, man-hours"), report.labour_iv2_hours),
        (_("IV.3 Labour, man-hours"), report.labour_iv3_hours),
        (_("IV.6 Labour, man-hours"), content.maintenance_labour),
    ]
    document.heading(_("IV Maintenance and repair"))
    document.facts((label, exact(value)) for label, value in labour)
    _section(document, _("IV.5 Spares wanted"), lines.get("spares"))
    _section(document, _("IV.6 Maintenance done"), lines.get("maintenance"))

    annex = acts_of(report.ship_id, quarter).filter(Q(status=Status.ACCEPTED) | Q(replaces=None))
    if not report.is_editable:
        annex = annex.exclude(status=Status.DRAFT)
    acts = list(annex.select_related("position__ship", "symptom").prefetch_related("spares", "attachments"))
    _section(document, _("Annex: acts on form ED-5.1"), tables.act_table(acts, ""))
    document.signatures([(_("Chief engineer"), report.chief_engineer), (_("Master"), report.master)])
    for act in acts:
        document.page_break()
        document.heading(act_title(act))
        write_act(document, act)
    return document


def _section(document: Document, title: str, table: Table[Any] | None) -> None:
    document.heading(title)
    if table and table.rows:
        numeric = [index for index, column in enumerate(table.columns) if column.numeric]
        document.table(table.headings, table.texts(), numeric=numeric)
    else:
        document.paragraph(_("None reported."))
