"""One form page for each of the plain records."""

from typing import Any, NamedTuple

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.editing import DeleteView, EditView
from fleet.accounts.models import EDITORS
from fleet.register.models import Part
from fleet.spares import forms, records
from fleet.spares.views.base import StorePage


class Kind(NamedTuple):
    form: Any
    title: StrOrPromise
    home: str


KINDS = {
    "part": Kind(forms.PartForm, _("Part"), "catalogue"),
    "terms": Kind(forms.TermsForm, _("Price and terms"), "part"),
    "fitting": Kind(forms.FittingForm, _("Model that uses the part"), "part"),
    "need": Kind(forms.NeedForm, _("Planned need"), "plan"),
    "fleet-change": Kind(forms.FleetChangeForm, _("Ship leaving or joining"), "plan"),
    "supply": Kind(forms.SupplyForm, _("Days between supplies"), "ships"),
    "maintenance": Kind(forms.MaintenancePlanForm, _("Planned maintenance"), "maintenance"),
    "resource": Kind(forms.ResourceForm, _("Resource of a model"), "renewal"),
}


class KindPage(StorePage):
    read_roles = EDITORS

    @property
    def kind(self) -> Kind:
        if self.kwargs["kind"] not in KINDS:
            raise Http404
        return KINDS[self.kwargs["kind"]]

    def find(self) -> Any:
        model = self.kind.form._meta.model
        if "pk" in self.kwargs:
            record = get_object_or_404(model, pk=self.kwargs["pk"])
            self.store = getattr(record, "store", None) or self.store
            return record
        if self.kind.home == "part":
            given = self.request.GET.get("part", "")
            part = get_object_or_404(Part, pk=given if given.isdecimal() and len(given) < 18 else 0)
            return (self.kind is KINDS["terms"] and model.objects.filter(part=part).first()) or model(part=part)
        return model(store=self.store) if hasattr(model, "store") else model()

    def back(self, record: Any) -> str:
        return self.url("part", record.part_id) if self.kind.home == "part" else self.url(self.kind.home)


class Remover(KindPage, DeleteView):
    def remove(self, record: Any, **answers: Any) -> str:
        records.delete(record, user=self.user)
        return self.back(record)


class Editor(KindPage, EditView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "pk" in kwargs and ("delete" in request.GET or "delete" in request.POST):
            return Remover.as_view()(request, *args, **kwargs)
        return super().dispatch(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> Any:
        kind, record, query = self.kind, self.find(), self.request.GET
        self.extra_context = {
            "title": f"{kind.title}: {record.part}" if kind.home == "part" else kind.title,
            "back": self.back(record),
            "record": record,
            "delete_url": "?delete" if record.pk and kind is not KINDS["terms"] else None,
        }
        initial = {} if record.pk else {name: query[name] for name in ("model", "work", "ship") if name in query}
        return kind.form(self.request.POST if self.request.method == "POST" else None, instance=record, initial=initial)

    def save(self, form: Any) -> str:
        records.save(record := form.instance, user=self.user, version=form.cleaned_data["version"] or None)
        return self.url("part", record.pk) if isinstance(record, Part) else self.back(record)
