"""The norm tables, makers' declarations, and one item against its norms."""

from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, OFFICE, REPORTERS
from fleet.accounts.scoping import visible
from fleet.blocks.kinds import Action
from fleet.gensets.content.blocks import column, label_of
from fleet.gensets.content.units import write_unit
from fleet.gensets.models import Declaration, GensetNorm, NormTable
from fleet.gensets.models.norms import source_text
from fleet.gensets.norms import check_units
from fleet.gensets.views.showing import content_for, crumb, show
from fleet.gensets.wording import INFERRED_NOTE, NORM_FIELDS
from fleet.indicators.wording import scope_notes
from fleet.register.changes import stale_ship_ids
from fleet.register.models import Installation
from fleet.reports.models import FailureAct
from fleet.rollups.models import FailureFact
from fleet.rollups.refresh import refresh
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.web.numbers import exact, shown
from fleet.web.tables import Column, Table


class NormsPage(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        content = content_for(request)
        content.paragraph(
            _(
                "A company's row takes the place of the standard's. Among a company's rows, one for the model comes "
                "first, then one for the nearest class, then the latest."
            )
        )
        content.heading(_("Norm tables"), content.add_link(_("Add a table"), "norm-table"))
        columns: list[Column[Any]] = [
            Column(label_of(NormTable, "name"), str, link=NormTable.get_absolute_url),
            Column(label_of(NormTable, "source"), lambda table: source_text(table.source)),
            Column(_("Rows"), lambda table: len(table.norms.all()), numeric=True),
        ]
        content.table(Table("tables", columns, list(NormTable.objects.prefetch_related("norms"))))
        if signed_in(request).role in OFFICE:
            content.heading(_("What makers declare"), content.add_link(_("Add a declaration"), "declaration"))
            names = "storage_life_years", "packed_life_years", "overhaul_hours", "engine_overhaul_hours", "source"
            columns = [
                Column(_("Model or genset"), str, link=content.edit_link("declaration")),
                *(column(Declaration, name) for name in names),
            ]
            rows = Declaration.objects.select_related("model", "installation__position__ship")
            empty = _("Storage life and life to overhaul have no test. Enter what the maker declares to check them.")
            content.table(Table("declarations", columns, rows, empty=empty))
        return show(request, _("Norms"), content)


class NormTablePage(RoleView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        table = get_object_or_404(NormTable, pk=pk)
        content, own = content_for(request, table), NormTable.objects.filter(standard=False).last()
        content.paragraph(_("Source: %(source)s") % {"source": source_text(table.source)})

        def value(name: str) -> Column[GensetNorm]:
            return Column(
                column(GensetNorm, name).heading,
                lambda norm: getattr(norm, name),
                text=lambda norm: exact(getattr(norm, name)) + ("*" if name in norm.inferred else ""),
                numeric=True,
            )

        def copy_url(norm: GensetNorm) -> str | None:
            names = ["engine_type", "power_over_kw", "power_up_to_kw", *NORM_FIELDS.values()]
            query = urlencode({name: getattr(norm, name) for name in names})
            return f"{reverse('gensets:new-norm', args=[own.pk])}?{query}" if own else None

        columns: list[Column[Any]] = [
            Column(_("Applies to"), lambda norm: norm.coverage, link=content.edit_link("norm")),
            column(GensetNorm, "time_basis"),
            *map(value, NORM_FIELDS.values()),
        ]
        if table.standard and own and signed_in(request).role in EDITORS:
            columns.append(Column(own.name, lambda _norm: _("Replace"), link=copy_url))
        rows = list(table.norms.select_related("equipment_class", "model"))
        content.table(Table("norms", columns, rows, empty=_("Add a row for each class, model or band of power.")))
        if table.standard:
            content.paragraph(INFERRED_NOTE)
        actions = [
            *content.add_link(_("Add a row"), "norm", table),
            *content.change_link(_("Change"), "norm-table", table),
        ]
        return show(request, table, content, actions, crumb=crumb(_("Norms"), "gensets:norms"))


class UnitPage(RoleView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        user, content = signed_in(request), content_for(request)
        unit = get_object_or_404(visible(Installation.objects.filter(position__parent=None), user), pk=pk)
        if unit.position.ship_id in stale_ship_ids(user):
            refresh(unit.position.ship_id)
        dates = {name: request.GET.getlist(name) for name in ("from", "to")}
        try:
            scope = resolve(Selection().where({"item": pk, **dates}), user)
        except ValidationError as error:
            content.notice(" ".join(error.messages), "error")
            response = show(request, unit, content)
            response.status_code = 400
            return response
        (check,) = check_units(scope, scope.installations())
        for note in scope_notes(scope):
            content.paragraph(note)
        if scope.start or scope.end:
            content.paragraph(_("From %(start)s to %(end)s.") % {"start": shown(scope.start), "end": shown(scope.end)})
        write_unit(content, check, scope)
        actions = [Action(_("All its acts and hours"), check.figures.records_url)]
        if unit.engine_type and user.role in REPORTERS:
            query = {"installation": pk, "hours_at_start": last.hours_at_end if (last := unit.cards.first()) else ""}
            actions.append(Action(_("Fill in a card"), f"{reverse('gensets:new-card')}?{urlencode(query)}"))
        if check.declaration:
            actions += content.change_link(_("Maker's declaration"), "declaration", check.declaration)
        elif content.editable:
            query = {"model": unit.model_id} if unit.model_id else {"installation": pk}
            actions.append(Action(_("Maker's declaration"), f"{reverse('gensets:new-declaration')}?{urlencode(query)}"))
        return show(request, unit, content, actions, crumb=(_("In the register"), unit.position.get_absolute_url()))


class ActUnit(RoleView):
    """Leads from an act to the page of the unit that it is counted against."""

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        act = get_object_or_404(visible(FailureAct.objects.all(), signed_in(request)), pk=pk)
        placed = FailureFact.objects.filter(pk=act.pk).values_list("installation", flat=True).first()
        if not (unit_id := placed or act.position.installations.values_list("pk", flat=True).last()):
            raise Http404
        return redirect("gensets:unit", unit_id)
