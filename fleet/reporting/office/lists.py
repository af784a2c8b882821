"""The file of acts (RD 31.22.02-83, 3.1.3 and 3.1.4), warranty claims and corrective actions."""

from typing import Any

import django_filters
from django.db.models import Case, Count, F, Q, QuerySet, When
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.generic import TemplateView

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.scoping import visible
from fleet.register.models import EquipmentClass, Ship
from fleet.reporting.office.columns import OF_AN_ACT, act_columns, act_name, action_columns
from fleet.reports.act_checks import unit_on
from fleet.reports.models import ClaimState, CorrectiveAction, FailureAct, Status
from fleet.reports.models.acts import FILED_UNDER, RECEIVED
from fleet.rollups.selection import CHOICES, FILTERS
from fleet.web.filters import Search, filtered
from fleet.web.forms import DateInput
from fleet.web.tables import Column, Table

UNSETTLED = (ClaimState.OPEN, ClaimState.LODGED)
CLAIM_TONES = {ClaimState.OPEN.value: "warn", ClaimState.MET.value: "good", ClaimState.REJECTED.value: "bad"}


def claims() -> QuerySet[FailureAct]:
    return FailureAct.objects.filter(RECEIVED, warranty_claim=True)


def _ship_filter(path: str) -> Any:
    return django_filters.ModelChoiceFilter(
        path, label=gettext_lazy("Ship"), queryset=lambda request: visible(Ship.objects.all(), request.user)
    )


def _critical_filter(to_act: str) -> Any:
    def narrow(rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        failed = Coalesce(f"{to_act}component__critical", f"{to_act}position__critical")
        chosen: QuerySet[Any] = rows.alias(is_critical=failed).filter(is_critical=value == "yes")
        return chosen

    return django_filters.ChoiceFilter(
        label=FILTERS["critical"], choices=list(CHOICES["critical"].items()), method=narrow
    )


class ActSearch(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("number", "part_key", "description", "position__key", "position__name")
    ship = _ship_filter("position__ship")
    critical = _critical_filter("")


class ActFileFilters(ActSearch):
    equipment_class = django_filters.ModelChoiceFilter(
        label=gettext_lazy("Class"), queryset=EquipmentClass.objects.all(), method="_of_class"
    )
    kind = django_filters.ChoiceFilter(label=gettext_lazy("Kind"), choices=FailureAct.Kind.choices)
    status = django_filters.ChoiceFilter(
        label=gettext_lazy("Status"),
        choices=[(status, status.label) for status in (Status.SUBMITTED, Status.RETURNED, Status.ACCEPTED)],
    )
    since = django_filters.DateFilter("date", "gte", label=gettext_lazy("From"), widget=DateInput)
    until = django_filters.DateFilter("date", "lte", label=gettext_lazy("To"), widget=DateInput)

    def _of_class(self, rows: QuerySet[FailureAct], name: str, value: EquipmentClass) -> QuerySet[FailureAct]:
        return rows.filter(position__equipment_class__in=EquipmentClass.with_descendants([value.pk]))


class ClaimFilters(ActSearch):
    claim_state = django_filters.ChoiceFilter(label=gettext_lazy("State of the claim"), choices=ClaimState.choices)


class ActionSearch(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("description", "outcome", "owner__username", "act__number")
    ship = _ship_filter("act__position__ship")
    critical = _critical_filter("act__")


class ListPage(RoleView, TemplateView):
    template_name = "reporting/office/list.html"

    def narrowed(self, filter_set: Any, rows: QuerySet[Any]) -> tuple[Any, QuerySet[Any]]:
        filters = filter_set(self.request.GET, visible(rows, self.request.user), request=self.request)
        return filters, filtered(filters)


class ActFile(ListPage):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        def state(act: FailureAct) -> str:
            notes = [
                _("ruled out") if act.ruled_out_reason else "",
                _("not yet repaired") if act.times_expected else "",
            ]
            return ", ".join(filter(None, [act.get_status_display(), *notes]))

        received = FailureAct.objects.filter(RECEIVED).select_related(*OF_AN_ACT)
        filters, acts = self.narrowed(ActFileFilters, received.order_by(FILED_UNDER.desc(), "-pk"))
        columns = [*act_columns(), Column(_("Status"), state, order_by="status")]
        return super().get_context_data(
            title=_("All failure acts"),
            filters=filters,
            table=Table(
                "acts", columns, acts, _("No such act is on file. An act is filed here once a ship has sent it.")
            ),
            **kwargs,
        )


class Claims(ListPage):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        def maker(act: FailureAct) -> str:
            unit = unit_on(list((act.component or act.position).installations.all()), act.date)
            return str(unit.model.manufacturer or "") if unit and unit.model else ""

        unsettled_first = Case(When(claim_state__in=UNSETTLED, then=0), default=1)
        units = (f"{path}__installations__model__manufacturer" for path in ("position", "component"))
        listed = claims().select_related(*OF_AN_ACT, "component").prefetch_related(*units)
        filters, acts = self.narrowed(ClaimFilters, listed.order_by(unsettled_first, "-date", "pk"))
        name, *about = act_columns()
        columns = [
            name,
            Column(
                _("State of the claim"),
                FailureAct.get_claim_state_display,
                tone=lambda act: CLAIM_TONES.get(act.claim_state, ""),
                order_by="claim_state",
            ),
            *about,
            Column(_("Manufacturer"), maker),
            Column(_("Note"), lambda act: act.claim_note),
        ]
        counts = acts.aggregate(all=Count("pk"), count=Count("pk", filter=Q(claim_state__in=UNSETTLED)))
        answer = ngettext(
            "%(count)d claim of %(all)d is not settled yet.",
            "%(count)d claims of %(all)d are not settled yet.",
            counts["count"],
        )
        empty = _("No warranty claims. An act is offered as one while the register shows its unit under warranty.")
        return super().get_context_data(
            title=_("Warranty claims"),
            answer=answer % counts if counts["all"] else "",
            filters=filters,
            table=Table("claims", columns, acts, empty),
            **kwargs,
        )


class Actions(ListPage):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        listed = CorrectiveAction.objects.select_related("owner", "act__position__ship", "finding").prefetch_related(
            "finding__ship",
            "finding__manufacturer",
            "finding__model__manufacturer",
            "finding__installation__position__ship",
        )
        in_order = listed.order_by(F("closed_on").desc(nulls_first=True), "due", "pk")
        filters, actions = self.narrowed(ActionSearch, in_order)
        columns: list[Column[CorrectiveAction]] = [
            *action_columns(signed_in(self.request)),
            Column(
                _("Act or finding"),
                lambda action: act_name(action.act) if action.act else action.subject.get_kind_display(),
                link=lambda action: action.subject.get_absolute_url(),
            ),
            Column(
                _("Item"),
                lambda action: str(action.act.position if action.act else action.subject.subject),
                order_by="act__position__ship__key",
            ),
        ]
        counts = actions.filter(closed_on=None).aggregate(
            count=Count("pk"), overdue=Count("pk", filter=Q(due__lt=timezone.localdate()))
        )
        answer = ngettext(
            "%(count)d action is open. Overdue: %(overdue)d.",
            "%(count)d actions are open. Overdue: %(overdue)d.",
            counts["count"],
        )
        empty = _(
            "No corrective actions. The technical department opens one from the page of a failure act or a finding."
        )
        return super().get_context_data(
            title=_("Corrective actions"),
            answer=answer % counts if counts["count"] else "",
            filters=filters,
            table=Table("actions", columns, actions, empty),
            **kwargs,
        )
