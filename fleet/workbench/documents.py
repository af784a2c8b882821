"""A report as a PDF and as a workbook."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from fleet.analysis.printing import print_chart, workbook
from fleet.files.pdf import Document
from fleet.files.spreadsheets import Sheet
from fleet.web.numbers import whole
from fleet.web.tables import Table
from fleet.workbench.reports import Report

MOST_ROWS_SHOWN = 500


def shortened(table: Table[Any]) -> tuple[Table[Any], str]:
    """As much of a table as a page or a PDF shows, and a remark if that is not all of it."""
    counts = {"shown": whole(MOST_ROWS_SHOWN), "all": whole(len(table.rows))}
    remark = _("These are the first %(shown)s of %(all)s rows. The Excel file has them all.") % counts
    short = replace(table, rows=table.rows[:MOST_ROWS_SHOWN], page_size=MOST_ROWS_SHOWN)
    return short, remark if len(table.rows) > MOST_ROWS_SHOWN else ""


def report_pdf(report: Report, title: str, source: str) -> bytes:
    document = Document(title, header=source)
    document.paragraph(report.sentence, strong=True)
    if figures := report.figures():
        document.facts(figures)
    for note in report.notes:
        document.paragraph(note)
    for chart in report.charts():
        print_chart(document, chart)
    for section in report.sections():
        table, remark = shortened(section.table)
        if table.rows:
            document.heading(section.title)
            numeric = [place for place, column in enumerate(table.columns) if column.numeric]
            document.table(table.headings, table.texts(), numeric=numeric)
        if remark:
            document.paragraph(remark)
    document.paragraph(report.method())
    return document.render()


def report_xlsx(report: Report, title: str, source: str) -> bytes:
    rows = [[report.sentence], *report.figures(), *([note] for note in report.notes), [report.method()]]
    return workbook([Sheet("summary", [title, source], rows), *(part.table.sheet() for part in report.sections())])
