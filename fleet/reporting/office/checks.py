"""Everything that the automatic checks tell a reviewer, for many documents in a fixed number of queries."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from fleet.accounts.models import OFFICE, User
from fleet.reporting.office.silence import Silence
from fleet.reports.act_checks import CHECKED_WITH, ActChecks
from fleet.reports.content import SECTIONS, Content
from fleet.reports.findings import Finding
from fleet.reports.models import FailureAct, Status, TechnicalReport
from fleet.reports.report_checks import report_findings
from fleet.reports.surroundings import load_surroundings


class CheckedReport(NamedTuple):
    report: TechnicalReport
    findings: list[Finding]  # faults first
    acts: list[FailureAct]  # those that accepting the report accepts too

    @property
    def blocked(self) -> bool:
        return any(finding.blocking for finding in self.findings)


def check_acts(acts: Sequence[FailureAct]) -> dict[int, list[Finding]]:
    """By the act's id."""
    if not acts:
        return {}
    prefetch_related_objects(acts, *CHECKED_WITH)
    checks = ActChecks(acts)
    return {act.pk: checks.findings(act) for act in acts}


def check_reports(reports: Sequence[TechnicalReport], viewer: User) -> list[CheckedReport]:
    if not reports:
        return []
    prefetch_related_objects(reports, "ship", *SECTIONS)
    surroundings = load_surroundings(reports)
    waiting = [[act for act in around.acts if act.status == Status.SUBMITTED] for around in surroundings]
    of_acts = check_acts([act for acts in waiting for act in acts])
    silence = Silence(reports) if viewer.role in OFFICE else None
    checked = []
    for report, around, acts in zip(reports, surroundings, waiting, strict=True):
        content = Content.of(report)
        findings = [
            *(silence.findings(report, content, around) if silence else []),
            *report_findings(report, content, around),
            *(_named(act, finding) for act in acts for finding in of_acts[act.pk]),
        ]
        checked.append(CheckedReport(report, sorted(findings, key=lambda finding: not finding.blocking), acts))
    return checked


def _named(act: FailureAct, finding: Finding) -> Finding:
    values = {"tag": act.position.tag, "number": act.number or act.date, "finding": finding.message}
    return finding._replace(message=_("%(tag)s, act %(number)s: %(finding)s") % values, subject=act)
