from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, OFFICE
from fleet.blocks.kinds import Action
from fleet.gensets import closing
from fleet.gensets.content.blocks import column
from fleet.gensets.content.observations import observation_pdf, write_observation
from fleet.gensets.models import Observation
from fleet.gensets.observations import ObservationResults
from fleet.gensets.views.showing import attempt, confirm, content_for, crumb, show
from fleet.rollups.refresh import refresh_stale
from fleet.web.export import download
from fleet.web.tables import Column, Table


def report_download(observation: Observation) -> HttpResponse:
    if observation.closed_at:
        pdf = bytes(observation.closing_report.pdf)
    else:
        refresh_stale()
        pdf = observation_pdf(ObservationResults(observation))
    return download(pdf, f"controlled-operation-{observation.pk}.pdf")


class ObservationList(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest) -> HttpResponse:
        content = content_for(request)
        content.paragraph(
            _(
                "Gensets in service, watched under an agreed plan to confirm their norms (GOST R 53176-2008, 5.3). "
                "The hours and failures are those that their ships and sites report."
            )
        )
        columns: list[Column[Any]] = [
            column(Observation, "name", link=Observation.get_absolute_url, order_by="name"),
            Column(_("Sets"), lambda observation: observation.sets, numeric=True),
            *(column(Observation, name, order_by=name) for name in ("plan", "start", "end", "closed_at")),
        ]
        rows = Observation.objects.annotate(sets=Count("units")).order_by("-pk")
        content.table(Table("observations", columns, rows, empty=_("No controlled operation is planned yet.")))
        actions = content.add_link(_("Plan a controlled operation"), "observation")
        return show(request, _("Controlled operation"), content, [a._replace(css="primary") for a in actions])


class ObservationPage(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        observation = get_object_or_404(Observation, pk=pk)
        content = content_for(request, observation)
        refresh_stale()
        if observation.closed_at:
            content.notice(
                _("The PDF is the report as it was closed. This page follows today's records and norms."), ""
            )
        write_observation(content, ObservationResults(observation))
        actions = content.change_link(_("Change"), "observation", observation)
        actions.append(Action(_("Report as PDF"), reverse("gensets:observation-pdf", args=[pk])))
        if content.editable:
            actions.append(Action(_("Close"), reverse("gensets:observation-close", args=[pk])))
        back = crumb(_("Controlled operation"), "gensets:observations")
        return show(request, observation, content, actions, crumb=back, record=observation)


class ObservationPdf(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return report_download(get_object_or_404(Observation, pk=pk))


class CloseObservation(RoleView):
    read_roles = EDITORS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        observation = get_object_or_404(Observation, pk=pk)
        title, intro = _("Close “%(name)s”?") % {"name": observation}, _("Once closed, it can never be changed.")
        return confirm(request, title, intro, _("Close and lock"), observation.get_absolute_url())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        observation = get_object_or_404(Observation, pk=pk)
        attempt(request, lambda: closing.close_observation(observation, user=signed_in(request)), _("It is closed."))
        return redirect(observation)
