"""An item's condition log (form ED-4): its measurements drawn against hours, and the forms that write them."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.generic import DetailView

from fleet.accounts.access import RoleView, Scoped, signed_in
from fleet.accounts.concurrency import version_of
from fleet.accounts.editing import DeleteView, EditView
from fleet.accounts.models import REPORTERS
from fleet.accounts.scoping import visible
from fleet.blocks.kinds import Block, Text, answer, heading
from fleet.equipment import forms, services
from fleet.indicators import condition_wording as wording
from fleet.indicators.records import marked
from fleet.indicators.wear import Series, series_of
from fleet.register.models import Position
from fleet.register.names import name_key
from fleet.reports.models import Measurement
from fleet.web.numbers import exact, whole
from fleet.web.tables import Column, Table


def log_url(position_id: int) -> str:
    return reverse("register:measurements", args=[position_id])


class LogPage(Scoped, RoleView, DetailView[Position]):
    queryset = Position.objects.select_related("ship")
    template_name = "register/measurements.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        position, may_report = self.object, signed_in(self.request).role in REPORTERS
        series = series_of(position.measurements.all())
        result = [*_outlook(series), _records(position, series, may_report)]
        return {"position": position, "may_report": may_report, "result": result}


def _outlook(series: list[Series]) -> list[Block]:
    if not (present := wording.most_pressing(series)):
        return []
    by_quantity = defaultdict(list)
    for each in present:
        by_quantity[name_key(each.last.quantity)].append(each)
    charts = (wording.wear_chart(f"wear-{number}", own) for number, own in enumerate(by_quantity.values()))
    first = {"quantity": wording.name_of(present[0]), "when": wording.limit_text(present[0])}
    dated = wording.limit_day(present[0])
    return [
        answer(
            _("The first to its limit is %(quantity)s: %(when)s.") % first
            if dated
            else _("No date can be given yet for any limit.")
        ),
        *filter(None, charts),
        wording.series_table(series),
        Text(wording.WEAR_METHOD, "method"),
        heading(_("Measurements")),
    ]


def _records(position: Position, series: list[Series], editable: bool) -> Table[Measurement]:
    hours = {record.pk: total for each in series for record, total in each.placed}

    def hours_text(row: Measurement) -> str:
        return marked(whole(hours.get(row.pk)), row.pk in hours and hours[row.pk] != row.item_hours)

    def link(row: Measurement) -> str | None:
        return reverse("register:measurement-edit", args=[row.pk]) if editable else None

    columns: list[Column[Measurement]] = [
        Column(_("Date"), lambda row: row.date, link=link, order_by="date"),
        Column(_("What is measured"), lambda row: row.quantity, order_by="quantity"),
        Column(_("Where"), lambda row: row.point, order_by="point"),
        Column(_("Value"), lambda row: row.value, lambda row: f"{exact(row.value)} {row.units}".strip(), numeric=True),
        Column(_("Limit"), lambda row: row.limit, lambda row: exact(row.limit), numeric=True),
        Column(_("Item's hours"), lambda row: hours.get(row.pk), hours_text, numeric=True),
        Column(_("Notes"), lambda row: _("new part") if row.renewed else ""),
    ]
    empty = _("No measurements yet. Add one, or import a table of them.")
    rows = position.measurements.order_by("-date", "quantity", "point")
    return Table("measurements", columns, rows, empty=empty, page_size=12)


class EditMeasurement(EditView):
    read_roles = write_roles = REPORTERS
    form_class = forms.MeasurementForm

    @cached_property
    def record(self) -> Measurement:
        if "pk" in self.kwargs:
            return get_object_or_404(visible(Measurement.objects.all(), self.user), pk=self.kwargs["pk"])
        position = get_object_or_404(visible(Position.objects.all(), self.user), pk=self.kwargs["position_id"])
        last = position.measurements.order_by("pk").last()
        alike = {name: getattr(last, name) for name in ("quantity", "units", "limit")} if last else {}
        return Measurement(position=position, date=timezone.localdate(), **alike)

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "instance": self.record}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record = self.record
        return super().get_context_data(
            title=_("A measurement on %(item)s") % {"item": record.position},
            back=log_url(record.position_id),
            record=record,
            delete_url=record.pk and reverse("register:measurement-delete", args=[record.pk]),
            **kwargs,
        )

    def save(self, form: forms.MeasurementForm) -> str:
        values = form.cleaned_data
        services.save(self.record, user=self.user, version=values["version"], reason=values.get("reason", ""))
        return log_url(self.record.position_id)


class DeleteMeasurement(DeleteView):
    read_roles = write_roles = REPORTERS
    form_class = forms.DeleteForm

    def find(self) -> Measurement:
        return get_object_or_404(visible(Measurement.objects.all(), self.user), pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        return {"version": version_of(self.find())}

    def back(self, record: Measurement) -> str:
        return log_url(record.position_id)

    def remove(self, record: Measurement, **answers: Any) -> str:
        services.delete(record, user=self.user, **answers)
        return self.back(record)
