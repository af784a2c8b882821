"""The records behind a stand-by figure, the fleet's list of critical equipment, and what crews record."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.editing import DeleteView, EditView
from fleet.accounts.models import EDITORS, REPORTERS, Role
from fleet.accounts.scoping import visible
from fleet.blocks.kinds import Block, Facts, Links, Text, Verdict, answer, heading, notice, titled
from fleet.indicators.wording import chosen_filters
from fleet.register.changes import lock_ships
from fleet.register.models import Position, Ship
from fleet.reports import outages
from fleet.reports.demands import occasion_of
from fleet.reports.drafting import new_key
from fleet.reports.models import FailureAct, MaintenanceRecord, Outage
from fleet.rollups.models import WorkFact
from fleet.rollups.scope import Scope, resolve
from fleet.rollups.selection import Selection
from fleet.standby import figures, taps
from fleet.standby.forms import DemandForm, OutageForm
from fleet.standby.outage_list import defect_table, open_defects, out_now_text, outage_table, outages_of
from fleet.standby.schedule import items_of, overdue, overdue_table
from fleet.standby.wording import chance_text, notes
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table


class SelectionPage(RoleView):
    title: Any

    def blocks(self, scope: Scope) -> list[Block]:
        raise NotImplementedError

    def get(self, request: HttpRequest) -> HttpResponse:
        try:
            scope = resolve(Selection.from_query(request.GET), signed_in(request))
            result, status = [Facts(chosen_filters(scope)), *self.blocks(scope)], 200
        except ValidationError as error:
            result, status = [notice(text, "bad") for text in error.messages], 400
        return render(request, "standby/page.html", {"title": self.title, "result": result}, status=status)


class Demands(SelectionPage):
    title = gettext_lazy("Tests and real demands")

    def blocks(self, scope: Scope) -> list[Block]:
        rows, acts = figures.figures(scope), figures.acts_of_failed(scope)

        def act_url(fact: WorkFact) -> str | None:
            pk = acts.get(occasion_of(fact.record)) if fact.record.result == MaintenanceRecord.Result.FAILED else None
            return FailureAct(pk=pk).get_absolute_url() if pk else None

        columns: list[Column[WorkFact]] = [
            Column(_("Date"), lambda fact: fact.date, order_by="date"),
            Column(
                _("Item"),
                lambda fact: str(fact.record.component or fact.record.position),
                link=lambda fact: (fact.record.component or fact.record.position).get_absolute_url(),
                order_by="record__position",
            ),
            Column(_("Kind"), lambda fact: fact.record.get_kind_display(), order_by="kind"),
            Column(_("Result"), lambda fact: fact.record.get_result_display(), link=act_url),
            Column(_("Work order"), lambda fact: fact.record.order),
            Column(_("Description"), lambda fact: f"{fact.record.work} {fact.record.description}".strip()),
        ]
        failed, every = (
            facts.select_related("record__position__ship", "record__component__ship").order_by("-date", "record")
            for facts in (figures.failed_demands(scope), figures.demands(scope))
        )
        said = _("%(failures)s of %(demands)s demands failed: %(chance)s")
        counts = [
            {
                "failures": whole(row.record.failures),
                "demands": whole(row.record.demands),
                "chance": chance_text(row.chance),
            }
            for row in rows
            if row.chance
        ]
        return [
            *(answer(said % each) for each in counts),
            *(Text(note, "muted") for note in notes(scope, rows)),
            heading(_("Failed demands")),
            Table("failed", columns, failed, _("None failed."), page_size=15),
            heading(_("All demands")),
            Table("demands", columns, every, _("No tests or real demands are recorded for this selection.")),
        ]


class Critical(SelectionPage):
    title = gettext_lazy("Out of service and overdue tests")

    def blocks(self, scope: Scope) -> list[Block]:
        user = signed_in(self.request)
        items, editable = items_of(scope), user.role in REPORTERS
        if not scope.selection.filters:  # An item out of service must not hide in another data set.
            items = visible(Position.objects.all(), user)
        out, ended = (
            list(outages_of(items).filter(until=None)),
            outages_of(items).exclude(until=None).order_by("-until"),
        )
        defects = list(open_defects(items.filter(critical=True).exclude(pk__in=[row.position_id for row in out])))
        late = overdue(items, timezone.localdate())
        own_ships = user.ships.all() if user.role == Role.CREW else []
        report = _("Report critical equipment out of service")
        tests = _("Tests overdue: %(count)d.") % {"count": len(late)}
        return [
            Verdict("", out_now_text(len(out)), tests, "bad" if out else "warn" if late else ""),
            *([outage_table("out", out, editable=editable)] if out else []),
            *titled(_("Other open defects of critical equipment"), defect_table(defects) if defects else None),
            *titled(_("Tests overdue"), overdue_table(late) if late else None),
            *titled(
                _("Earlier times out of service"),
                outage_table("ended", ended, editable=editable) if ended.exists() else None,
            ),
            Links([(f"{ship}: {report}", reverse("standby:outage-new", args=[ship.pk])) for ship in own_ships]),
        ]


def _ship_page(ship_id: int) -> str:
    return f"{reverse('reporting:ship', args=[ship_id])}#standby"


class RecordDemand(EditView):
    """The buttons of the ship's page post here too."""

    read_roles = write_roles = REPORTERS
    form_class = DemandForm
    done = gettext_lazy("Recorded.")

    @cached_property
    def item(self) -> Position:
        return get_object_or_404(visible(Position.objects.all(), self.user), pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        title = _("A test or a real demand of %(item)s") % {"item": self.item}
        self.extra_context = {"title": title, "back": _ship_page(self.item.ship_id)}
        return {"day": timezone.localdate(), "key": new_key()}

    def save(self, form: DemandForm) -> str:
        act = taps.act_of(taps.record_demand(self.item, user=self.user, **form.cleaned_data))
        if act and act.is_editable:
            messages.warning(self.request, _("A failed test is a failure. Complete its act and send it."))
            return reverse("reporting:act-form", args=[act.pk])
        return _ship_page(self.item.ship_id)


class TakeBack(DeleteView):
    read_roles = write_roles = REPORTERS
    intro = gettext_lazy("For a test recorded by mistake. Its draft act, if it opened one, goes with it.")

    def find(self) -> MaintenanceRecord:
        return get_object_or_404(visible(MaintenanceRecord.objects.all(), self.user), pk=self.kwargs["pk"])

    def back(self, record: MaintenanceRecord) -> str:
        return _ship_page(record.position.ship_id)

    def remove(self, record: MaintenanceRecord, **answers: Any) -> str:
        taps.take_back(record, user=self.user)
        return self.back(record)


class EditOutage(EditView):
    read_roles = write_roles = REPORTERS
    form_class = OutageForm

    def get_form_kwargs(self) -> dict[str, Any]:
        if "pk" in self.kwargs:
            outage = get_object_or_404(visible(Outage.objects.all(), self.user), pk=self.kwargs["pk"])
            ship = outage.position.ship
        else:
            ship = get_object_or_404(visible(Ship.objects.all(), self.user), pk=self.kwargs["ship_id"])
            outage = Outage(since=_this_minute())
        self.extra_context = {
            "title": _("Critical equipment out of service: %(item)s")
            % {"item": outage.position if outage.pk else ship},
            "intro": _("The office is told at once. The item stays on its list until it is back in service."),
            "back": _ship_page(ship.pk),
            "record": outage,
            "delete_url": outage.pk
            and self.user.role in EDITORS
            and reverse("standby:outage-delete", args=[outage.pk]),
        }
        return {**super().get_form_kwargs(), "instance": outage, "ship": ship}

    def save(self, form: OutageForm) -> str:
        outage = outages.save_outage(form.instance, user=self.user, version=form.cleaned_data["version"])
        return _ship_page(outage.position.ship_id)


class DeleteOutage(DeleteView):
    def find(self) -> Outage:
        return get_object_or_404(visible(Outage.objects.all(), self.user), pk=self.kwargs["pk"])

    def back(self, record: Outage) -> str:
        return reverse("standby:critical")

    def remove(self, record: Outage, **answers: Any) -> str:
        outages.delete_outage(record, user=self.user)
        return self.back(record)


class BackInService(RoleView):
    write_roles = REPORTERS

    @transaction.atomic
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        outage = get_object_or_404(visible(Outage.objects.all(), user), pk=pk)
        lock_ships([outage.position.ship_id])
        outage.refresh_from_db()
        outage.until = outage.until or max(timezone.now(), outage.since)
        outages.save_outage(outage, user=user)
        messages.success(request, _("%(item)s is back in service.") % {"item": outage.position.tag})
        return redirect(_ship_page(outage.position.ship_id))


def _this_minute() -> datetime:
    return timezone.now().replace(second=0, microsecond=0)
