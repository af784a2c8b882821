"""The PDFs of a prediction, of two variants and of a block diagram."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.files.pdf import Document
from fleet.prediction.diagrams import report as diagram_report
from fleet.prediction.diagrams.drawing import drawing
from fleet.prediction.machines.report import AIRCRAFT_RATES, METHOD, MachineReport
from fleet.prediction.machines.variants import Variants
from fleet.prediction.models import Prediction
from fleet.prediction.observed import Comparison
from fleet.web.numbers import shown
from fleet.web.tables import Table


def _header(standard: str) -> str:
    return f"{standard} · {shown(timezone.now().date())}"


def _table(document: Document, heading: str, table: Table[Any] | None) -> None:
    if table is None:
        return
    if heading:
        document.heading(heading)
    if rows := table.texts():
        document.table(table.headings, rows, numeric=[n for n, column in enumerate(table.columns) if column.numeric])
    else:
        document.paragraph(table.empty)


def _closing(document: Document, comparison: Comparison | None, notes: str) -> None:
    if comparison:
        document.heading(_("Against service"))
        for text in (comparison.sentence, *comparison.notes):
            document.paragraph(text)
    if notes:
        document.heading(_("Conclusions and tasks for the next stage"))
        document.paragraph(notes)


def machine_pdf(prediction: Prediction, report: MachineReport, comparison: Comparison | None = None) -> bytes:
    document = Document(prediction.name, header=_header(_("Prediction by OST 1 00151-88")))
    document.paragraph(report.sentence, strong=True)
    document.facts(report.figures)
    for note in filter(None, [*report.remarks, AIRCRAFT_RATES, report.inferred_note]):
        document.paragraph(note)
    document.heading(_("The weakest parts"))
    document.chart(report.parts_chart)
    _table(document, "", report.parts)
    _table(document, _("By assembly"), report.assemblies)
    _table(document, _("By failure mode"), report.modes)
    _table(document, _("By effect"), report.effects)
    _table(document, _("The inputs that matter most"), report.sensitivity)
    _closing(document, comparison, prediction.notes)
    document.heading(_("How this is worked out"))
    for paragraph in METHOD:
        document.paragraph(paragraph)
    _table(document, _("Every intermediate value"), report.working)
    _table(document, _("Inputs"), report.given)
    return document.render()


def variants_pdf(variants: Variants) -> bytes:
    document = Document(_("Two variants side by side"), header=_header(_("Prediction by OST 1 00151-88")))
    document.paragraph(variants.sentence, strong=True)
    _table(document, "", variants.figures)
    _table(document, _("What differs"), variants.differences)
    document.heading(_("Part by part"))
    document.chart(variants.chart)
    _table(document, "", variants.parts)
    for note in (AIRCRAFT_RATES, *variants.notes):
        document.paragraph(note)
    return document.render()


def diagram_pdf(report: diagram_report.DiagramReport, comparison: Comparison | None) -> bytes:
    diagram = report.assessment.diagram
    document = Document(diagram.name, header=_header(_("Calculation by GOST R 53176-2008, 5.1")))
    document.paragraph(report.sentence, strong=True)
    for note in (*report.problems, *report.notes):
        document.paragraph(note)
    document.chart(drawing(report.assessment, on_paper=True))
    if report.assessment.figures:
        _table(document, _("Calculated values"), report.figures)
        _table(document, _("Against the norms"), report.checks)
        if report.conclusion:
            document.paragraph(report.conclusion, strong=True)
        _table(document, _("Blocks"), report.blocks)
    _closing(document, comparison, diagram.notes)
    document.heading(_("How this is worked out"))
    for paragraph in diagram_report.METHOD:
        document.paragraph(paragraph)
    return document.render()
