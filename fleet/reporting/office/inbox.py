"""What waits for the technical department, the most urgent first."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Case, Q, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.generic import TemplateView

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import OFFICE
from fleet.reporting.office.checks import check_acts, check_reports
from fleet.reporting.office.columns import OF_AN_ACT, act_columns, act_name
from fleet.reporting.office.lists import UNSETTLED, claims
from fleet.reports.models import CorrectiveAction, FailureAct, Status, TechnicalReport
from fleet.web.tables import Column, Table

A_PAGE = 10
CRITICAL = Q(position__critical=True) | Q(component__critical=True)
UNREPAIRED = Q(times_expected=True)
FAILED = ~Q(kind=FailureAct.Kind.DEFICIENCY)


def waiting_acts() -> QuerySet[FailureAct]:
    """A claim comes before routine acts because the supplier's term is running."""
    urgency = Case(
        When(FAILED & CRITICAL & UNREPAIRED, then=0),
        When(FAILED & (CRITICAL | UNREPAIRED), then=1),
        When(warranty_claim=True, then=2),
        default=3,
    )
    acts = FailureAct.objects.filter(status=Status.SUBMITTED).select_related(*OF_AN_ACT, "component")
    return acts.order_by(urgency, "received_on", "date", "pk")


def _is_critical(act: FailureAct) -> bool:
    return act.position.critical or bool(act.component and act.component.critical)


def _flags(act: FailureAct) -> list[tuple[str, str]]:
    failed = act.kind != FailureAct.Kind.DEFICIENCY
    flags = [
        (failed and _is_critical(act), _("critical equipment"), "bad"),
        (failed and act.times_expected, _("not yet repaired"), "warn"),
        (bool(act.ruled_out_reason), _("ruled out"), "muted"),
    ]
    return [(text, tone) for applies, text, tone in flags if applies]


def _unrepaired(acts: QuerySet[FailureAct]) -> Table[FailureAct]:
    listed = acts.select_related(*OF_AN_ACT).order_by("-position__critical", "date", "pk")
    return Table("unrepaired", act_columns(), listed, page_size=A_PAGE)


def _returned() -> Table[Any]:
    def name(document: FailureAct | TechnicalReport) -> str:
        if isinstance(document, FailureAct):
            return act_name(document)
        return _("Technical report %(number)s") % {"number": document.number}

    reports = TechnicalReport.objects.filter(status=Status.RETURNED).select_related("ship").defer("typed")
    acts = FailureAct.objects.filter(status=Status.RETURNED).select_related("position__ship")
    documents: list[Any] = [*reports, *acts]
    columns: list[Column[Any]] = [
        Column(_("Document"), name, link=lambda document: document.get_absolute_url()),
        Column(_("Ship"), lambda document: getattr(document, "position", document).ship.label),
        Column(_("Returned on"), lambda document: document.reviewed_on),
        Column(_("Remarks"), lambda document: document.remarks),
    ]
    return Table("returned", columns, sorted(documents, key=lambda document: document.reviewed_on), page_size=A_PAGE)


class Inbox(RoleView, TemplateView):
    read_roles = OFFICE
    template_name = "reporting/office/inbox.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user, query = signed_in(self.request), self.request.GET
        acts = Paginator(waiting_acts(), A_PAGE).get_page(query.get("acts"))
        findings = check_acts(list(acts))
        submitted = TechnicalReport.objects.filter(status=Status.SUBMITTED).select_related("ship")
        reports = Paginator(submitted.order_by("received_on", "pk"), A_PAGE).get_page(query.get("reports"))
        unrepaired = FailureAct.objects.filter(FAILED & UNREPAIRED, status=Status.ACCEPTED)
        return super().get_context_data(
            acts=acts,
            act_rows=[(act, act_name(act), _flags(act), findings[act.pk]) for act in acts],
            urgent=waiting_acts().filter(FAILED & (CRITICAL | UNREPAIRED)).count(),
            reports=reports,
            checked=check_reports(list(reports), user),
            unrepaired=_unrepaired(unrepaired) if unrepaired.exists() else None,
            returned=_returned(),
            open_claims=claims().filter(claim_state__in=UNSETTLED).count(),
            overdue_actions=CorrectiveAction.objects.filter(closed_on=None, due__lt=timezone.localdate()).count(),
            **kwargs,
        )
