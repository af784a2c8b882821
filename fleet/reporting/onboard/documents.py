"""One report or act as it stands, with its revisions and history."""

from typing import Any

from django.utils.translation import gettext as _
from django.views.generic import DetailView

from fleet.accounts.access import RoleView, Scoped, signed_in
from fleet.accounts.models import EDITORS, REPORTERS
from fleet.methods.quarters import Quarter
from fleet.reporting import facts, tables
from fleet.reporting.changes import Correction
from fleet.reporting.onboard import files, links
from fleet.reports.content import Content, labour_of_parts
from fleet.reports.drafting import D, can_discard, latest_report
from fleet.reports.models import FailureAct, Status, TechnicalReport
from fleet.reports.surroundings import acts_of, surroundings_of
from fleet.web.numbers import exact


def revisions_of(document: D) -> list[D]:
    """Oldest first."""
    chain: list[Any] = [document]
    while chain[0].replaces:
        chain.insert(0, chain[0].replaces)
    while correction := chain[-1].corrections.first():
        chain.append(correction)
    return chain


class DocumentPage(Scoped, RoleView, DetailView[D]):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        document, role = self.object, signed_in(self.request).role
        revisions, writes = revisions_of(document), role in REPORTERS
        can_correct = writes and document.status == Status.ACCEPTED and document == revisions[-1]
        return super().get_context_data(
            document=document,
            tone=tables.TONES.get(document.status, ""),
            revisions=revisions,
            corrections=[Correction(revision) for revision in revisions[1:]],
            latest=revisions[-1],
            writes=writes,
            form_url=links.of_form(document),
            can_discard=writes and can_discard(document),
            correct_url=can_correct and links.of_correction(document, at_once=role in EDITORS),
            **kwargs,
        )


class ReportPage(DocumentPage[TechnicalReport]):
    queryset = TechnicalReport.objects.select_related("ship", "reviewed_by")
    template_name = "reporting/onboard/report.html"
    context_object_name = "report"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        report = self.object
        content = Content.of(report)
        acts = acts_of(report.ship_id, report.quarter).select_related("position", "symptom")
        parts = labour_of_parts(report, content)
        labour = [
            (
                _("All maintenance"),
                float(parts if report.labour_total_hours is None else report.labour_total_hours),
            ),
            (_("Under IV.2"), report.labour_iv2_hours),
            (_("Under IV.3"), report.labour_iv3_hours),
            (_("The jobs listed above"), content.maintenance_labour),
        ]
        return super().get_context_data(
            hours=tables.hours_table(content, surroundings_of(report)),
            acts=tables.act_table(list(acts), _("No act is dated in this quarter.")),
            sections=tables.line_tables(content, dict(report.ship.positions.values_list("pk", "tag"))),
            labour=[(label, exact(value)) for label, value in labour] if labour[0][1] else [],
            lines=list(content.lines()),
            **kwargs,
        )


class ActPage(DocumentPage[FailureAct]):
    queryset = FailureAct.objects.select_related(
        "position__ship__ship_type", "position__equipment_class", "component", "symptom", "cause", "reviewed_by"
    )
    template_name = "reporting/onboard/act.html"
    context_object_name = "act"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        act = self.object
        report = latest_report(act.position.ship, Quarter.containing(act.date)) if act.date else None
        return super().get_context_data(
            title=f"{facts.form_name(act)} {act.number}".strip(),
            its_report=report,
            report_form_url=report and links.of_form(report),
            can_attach=signed_in(self.request).role in REPORTERS and act.status != Status.SUPERSEDED,
            limits=files.limits(),
            sections=facts.act_sections(act),
            spares=tables.spares_table(list(act.spares.order_by("pk"))),
            attachments=list(act.attachments.order_by("pk")),
            **kwargs,
        )
