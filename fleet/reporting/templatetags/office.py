"""What the office's panels on a document's page need."""

from typing import Any

from django import template

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS
from fleet.reporting.changes import Correction
from fleet.reporting.office import steps
from fleet.reporting.office.checks import check_acts, check_reports
from fleet.reporting.office.columns import action_columns
from fleet.reports import linking
from fleet.reports.models import FailureAct, Status, TechnicalReport
from fleet.web.tables import Table

register = template.Library()


@register.simple_tag(takes_context=True)
def report_review(context: template.RequestContext, report: TechnicalReport) -> dict[str, Any]:
    if report.status != Status.SUBMITTED:
        return {}
    user = signed_in(context.request)
    (checked,) = check_reports([report], user)
    return {
        "waiting": True,
        "reviews": user.role in EDITORS,
        "findings": checked.findings,
        "blocked": checked.blocked,
        "acts": len(checked.acts),
        "corrected_acts": [Correction(act) for act in checked.acts if act.replaces_id],
        "return_form": steps.ReturnForm(initial=steps.initial_values(report)),
    }


@register.simple_tag(takes_context=True)
def act_review(context: template.RequestContext, act: FailureAct) -> dict[str, Any]:
    user, waiting, initial = signed_in(context.request), act.status == Status.SUBMITTED, steps.initial_values(act)
    findings = check_acts([act])[act.pk] if waiting else []
    actions = list(act.actions.select_related("owner").order_by("due", "pk"))
    return {
        "waiting": waiting,
        "reviews": user.role in EDITORS and act.status not in (Status.DRAFT, Status.SUPERSEDED),
        "findings": findings,
        "blocked": any(finding.blocking for finding in findings),
        "similar_jobs": linking.similar_jobs(act) if user.role in EDITORS and act.status == Status.ACCEPTED else [],
        "actions": Table("actions", action_columns(user), actions),
        "return_form": steps.ReturnForm(initial=initial, auto_id="return_%s"),
        "ruling_form": steps.RulingForm(initial=initial, auto_id="ruling_%s"),
        "claim_form": steps.ClaimForm(initial=initial, auto_id="claim_%s"),
        "action_form": steps.ActionForm(ship_id=act.ship_id, auto_id="action_%s"),
    }
