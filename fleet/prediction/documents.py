"""A prediction and a block diagram as blocks, for the page and the PDF alike."""

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Block, Drawing, Folded, Links, Text, answer, heading, method, notice, titled
from fleet.blocks.printing import to_pdf
from fleet.prediction.diagrams import report as diagram_report
from fleet.prediction.diagrams.drawing import drawing
from fleet.prediction.machines.report import METHOD, MachineReport
from fleet.prediction.machines.variants import Variants
from fleet.prediction.models import Prediction
from fleet.prediction.observed import Comparison
from fleet.web.numbers import shown

BY_OST = gettext_lazy("Prediction by OST 1 00151-88")


def _pdf(title: str, blocks: list[Block], standard: StrOrPromise) -> bytes:
    return to_pdf(title, blocks, header=f"{standard} · {shown(timezone.now().date())}")


def _against_service(comparison: Comparison | None, corrected_url: str = "") -> list[Block]:
    if not comparison:
        return []
    links = [(_("The records behind it"), comparison.observed.records_url)] if comparison.observed else []
    if corrected_url and comparison.correction_factor:
        links.append((_("Make a variant with this factor"), corrected_url))
    notes = [Text(note, "muted") for note in comparison.notes]
    return [heading(_("Against service")), Text(comparison.sentence), *notes, Links(links)]


def _conclusions(notes: str) -> list[Block]:
    return titled(_("Conclusions and tasks for the next stage"), Text(notes) if notes else None)


def machine_blocks(
    prediction: Prediction, report: MachineReport, comparison: Comparison | None, corrected_url: str = ""
) -> list[Block]:
    """What follows `report.opening()`."""
    return [
        *_against_service(comparison, corrected_url),
        *report.results(),
        Folded(_("Inputs"), [report.given]),
        *_conclusions(prediction.notes),
        method(*METHOD),
    ]


def machine_pdf(prediction: Prediction, report: MachineReport, comparison: Comparison | None = None) -> bytes:
    return _pdf(prediction.name, [*report.opening(), *machine_blocks(prediction, report, comparison)], BY_OST)


def variants_pdf(variants: Variants) -> bytes:
    return _pdf(_("Two variants side by side"), [answer(variants.sentence), *variants.blocks()], BY_OST)


def diagram_opening(report: diagram_report.DiagramReport) -> list[Block]:
    conclusion = [notice(report.conclusion, report.tone)] if report.conclusion else []
    return [answer(report.sentence), *map(notice, report.problems), *conclusion]


def diagram_blocks(report: diagram_report.DiagramReport, comparison: Comparison | None) -> list[Block]:
    """What follows the drawing."""
    blocks: list[Block] = [Text(note, "note") for note in report.notes]
    if report.assessment.figures:
        blocks += titled(_("Calculated values"), report.figures)
        blocks += titled(_("Against the norms"), report.checks)
        blocks += titled(_("Blocks"), report.blocks)
    notes = report.assessment.diagram.notes
    return [*blocks, *_against_service(comparison), *_conclusions(notes), method(*diagram_report.METHOD)]


def diagram_pdf(report: diagram_report.DiagramReport, comparison: Comparison | None) -> bytes:
    picture = Drawing(drawing(report.assessment, on_paper=True))
    blocks = [*diagram_opening(report), picture, *diagram_blocks(report, comparison)]
    return _pdf(report.assessment.diagram.name, blocks, _("Calculation by GOST R 53176-2008, 5.1"))
