from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.register.models import Installation
from fleet.spares import charts, orders, ship_wording, wording
from fleet.spares.calculator import calculate
from fleet.spares.forms import Calculation, PlanOptions
from fleet.spares.months import DAYS_A_MONTH
from fleet.spares.plan import Plan, plan
from fleet.spares.views.base import StorePage
from fleet.spares.working import recommended_steps, standard_steps
from fleet.web.tables import Column, Table

STANDARD_EXAMPLE = {
    "replacements": 30,
    "years": 1,
    "months": 12,
    "lead_time_years": 0.15,
    "guarantee": 0.9,
    "on_hand": 18,
}


class PlanPage(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        options = PlanOptions(request.GET)
        if not options.is_valid():
            return self.show("plan", _("Order plan"), options=options)
        planned = plan(self.store, **options.chosen())
        curve = planned.curve() if planned.full_cost or any(line.price for line in planned.lines) else []
        return self.show(
            "plan",
            _("Order plan"),
            options=options,
            plan=planned,
            sentence=wording.plan_sentence(planned),
            notes=wording.plan_notes(planned),
            result=ship_wording.action_blocks(planned, may_enter=self.may_edit),
            lines=wording.plan_table(planned),
            curve=wording.curve_table(curve),
            chart=charts.cost_against_guarantee(curve, planned.budget) if curve else "",
            needs=self._needs(),
            kits=self._kits(planned),
            changes=self._changes(),
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        options = PlanOptions(request.GET)
        try:
            options.chosen()
            first, *others = orders.draft_all(self.store, **options.cleaned_data, user=self.user)
            return redirect(self.url("orders") if others else first)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect(request.get_full_path())

    def _needs(self) -> Table[Any]:
        today = timezone.localdate()
        columns: list[Column[Any]] = [
            Column(_("Part"), lambda need: need.part, link=lambda need: self.edit_url("need", need.pk)),
            wording.count_column(_("Quantity"), lambda need: need.quantity),
            Column(_("Needed by"), lambda need: need.due, tone=lambda need: "warn" if need.due < today else ""),
            Column(_("Ship"), lambda need: need.ship and need.ship.label),
            Column(_("Wanted for"), lambda need: need.purpose),
        ]
        empty = _("None. The ships' own requests are counted without being entered here.")
        return Table(
            "needs", columns, list(self.store.needs.select_related("part", "ship").order_by("due")), empty=empty
        )

    def _kits(self, planned: Plan) -> Table[Any]:
        today, lines = timezone.localdate(), {line.outlook.part_id: line for line in planned.lines}
        needs = [
            (kit, quantity)
            for kit in (planned.prospects.kits if planned.prospects else [])
            if (line := lines.get(kit.part_id))
            and (quantity := kit.within(today, planned.months * DAYS_A_MONTH + line.outlook.lead_time_days))
        ]
        units = Installation.objects.select_related("position__ship").in_bulk(
            {kit.installation_id for kit, _n in needs}
        )
        columns: list[Column[Any]] = [
            Column(
                _("Item"),
                lambda row: units[row[0].installation_id].position,
                link=lambda row: units[row[0].installation_id].position.get_absolute_url(),
            ),
            Column(_("Needed by"), lambda row: date.fromordinal(row[0].day)),
            Column(_("Part"), lambda row: lines[row[0].part_id].label),
            wording.count_column(_("Quantity"), lambda row: row[1]),
        ]
        return Table("kits", columns, needs, page_size=10)

    def _changes(self) -> Table[Any]:
        columns: list[Column[Any]] = [
            Column(
                _("Ship"),
                lambda change: change.ship.label,
                link=lambda change: self.edit_url("fleet-change", change.pk),
            ),
            Column(_("Leaves"), lambda change: change.leaves),
            wording.count_column(_("Ships like it that join"), lambda change: change.sisters_joining),
        ]
        empty = _("None. The dates in the register are counted without being entered here.")
        return Table("fleet-changes", columns, list(self.store.fleet_changes.select_related("ship")), empty=empty)


class Calculator(StorePage):
    def get(self, request: HttpRequest) -> HttpResponse:
        typed = "replacements" in request.GET
        form = Calculation(request.GET if typed else STANDARD_EXAMPLE)
        context: dict[str, Any] = {"form": form, "typed": typed}
        if form.is_valid():
            line = calculate(form.cleaned_data)
            steps = standard_steps(line, form.cleaned_data["months"])
            context |= {"line": line, "standard": steps, "recommended": recommended_steps(line)}
        return render(request, "spares/calculator.html", context)
