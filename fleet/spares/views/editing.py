"""One form page for each of the plain records."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.models import EDITORS
from fleet.register.models import Part
from fleet.spares import forms, records
from fleet.spares.views.base import StorePage, errors_on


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
    "maintenance": Kind(forms.MaintenancePlanForm, _("Planned maintenance"), "maintenance"),
    "resource": Kind(forms.ResourceForm, _("Resource of a model"), "renewal"),
}


class Editor(StorePage):
    read_roles = EDITORS

    def get(self, request: HttpRequest, kind: str, pk: int | None = None) -> HttpResponse:
        record = self._record(kind, pk)
        initial = {} if pk else {name: request.GET[name] for name in ("model", "work") if name in request.GET}
        return self._page(KINDS[kind], KINDS[kind].form(instance=record, initial=initial))

    def post(self, request: HttpRequest, kind: str, pk: int | None = None) -> HttpResponse:
        record = self._record(kind, pk)
        if pk and "delete" in request.POST:
            try:
                records.delete(record, user=self.user)
            except ValidationError as error:
                messages.error(request, " ".join(error.messages))
                return redirect(request.get_full_path())
            return redirect(self._home(KINDS[kind], record))
        form = KINDS[kind].form(request.POST, instance=record)
        if form.is_valid():
            with errors_on(form):
                records.save(record, user=self.user, version=form.cleaned_data["version"] or None)
                messages.success(request, gettext("Saved."))
                return redirect(self.url("part", record.pk) if kind == "part" else self._home(KINDS[kind], record))
        return self._page(KINDS[kind], form)

    def _record(self, kind: str, pk: int | None) -> Any:
        if kind not in KINDS:
            raise Http404
        model = KINDS[kind].form._meta.model
        if pk is not None:
            record = get_object_or_404(model, pk=pk)
            self.store = getattr(record, "store", None) or self.store
            return record
        if KINDS[kind].home == "part":
            given = self.request.GET.get("part", "")
            part = get_object_or_404(Part, pk=given if given.isdecimal() and len(given) < 18 else 0)
            return (kind == "terms" and model.objects.filter(part=part).first()) or model(part=part)
        return model(store=self.store) if hasattr(model, "store") else model()

    def _home(self, kind: Kind, record: Any) -> str:
        return self.url("part", record.part_id) if kind.home == "part" else self.url(kind.home)

    def _page(self, kind: Kind, form: Any) -> HttpResponse:
        record = form.instance
        title = f"{kind.title}: {record.part}" if kind.home == "part" else kind.title
        deletable = record.pk and not isinstance(form, forms.TermsForm)
        return self.ask(title, form, self._home(kind, record), record=record, deletable=deletable)
