"""Where a document is worked on."""

from django.urls import reverse

from fleet.reports.findings import Finding
from fleet.reports.models import FailureAct, TechnicalReport


def of_quarter(route: str, report: TechnicalReport) -> str:
    """By ship and quarter, because a report is stored only once something is typed."""
    return reverse(f"reporting:{route}", args=[report.ship_id, report.quarter.year, report.quarter.number])


def of_form(document: TechnicalReport | FailureAct) -> str:
    if isinstance(document, TechnicalReport):
        return of_quarter("report-form", document)
    return reverse("reporting:act-form", args=[document.pk])


def of_correction(document: TechnicalReport | FailureAct, *, at_once: bool) -> str:
    kind = "report" if isinstance(document, TechnicalReport) else "act"
    return reverse(f"reporting:{kind}-{'mend' if at_once else 'correct'}", args=[document.pk])


def of_finding(found: Finding) -> str:
    act = found.subject
    if not isinstance(act, FailureAct) or act.pk is None:
        return ""
    return of_form(act) if act.is_editable else act.get_absolute_url()
