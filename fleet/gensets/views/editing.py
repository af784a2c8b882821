"""Adding, changing and deleting a record of any kind."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.accounts.access import RoleView, signed_in
from fleet.gensets import services
from fleet.gensets.forms import entry_form
from fleet.gensets.kinds import CONCLUSIONS, Kind, readable
from fleet.gensets.models import Card, Entry, Trial
from fleet.gensets.views.showing import attempt, confirm
from fleet.methods.quarters import Quarter

INTROS = {
    "trial": gettext_lazy("The plan can be changed until the first hours are logged; its risks show once it is saved."),
    "card": gettext_lazy("Save this head first, then add the quarter's maintenance and failures."),
    "ruling": gettext_lazy("This changes only the comparison with the norms. The act and other figures stay the same."),
    "norm": gettext_lazy("The row applies to equipment that matches everything it names."),
    "study": gettext_lazy("Save the study, then add the operations that were timed."),
    "observation": gettext_lazy("The plan's size is worked out once it is saved."),
}


class KindView(RoleView):
    kind: Kind = CONCLUSIONS  # Each route gives its own.

    def find(self, model: Any, pk: int) -> Any:
        return get_object_or_404(readable(model.objects.all(), signed_in(self.request)), pk=pk)

    def way_back(self, record: Entry) -> str:
        return reverse(self.kind.home) if self.kind.home and not record.pk else record.get_absolute_url()


class Edit(KindView):
    def get(self, request: HttpRequest, pk: int | None = None, parent: int | None = None) -> HttpResponse:
        return self.post(request, pk, parent)

    def post(self, request: HttpRequest, pk: int | None = None, parent: int | None = None) -> HttpResponse:
        kind, user = self.kind, signed_in(request)
        owner = None if parent is None else self.find(kind.parent_model, parent)
        record = self._new(owner) if pk is None else self.find(kind.model, pk)
        context = owner or record
        root = context.root if isinstance(context, Entry) else record
        if root.lock_reason and request.method != "POST":
            messages.error(request, root.lock_reason)
            return redirect(root)
        form = entry_form(kind, record)(
            request.POST if request.method == "POST" else None,
            instance=record,
            initial=self._initial(record, root) if pk is None else None,
            user=user,
            trial=root if isinstance(root, Trial) and root.pk else None,
        )
        back = self._list_page(owner) if owner and "__" in kind.under else self.way_back(record)
        heading = str(root) if root.pk else ""
        if form.is_valid():
            try:
                services.save(
                    record, user=user, version=form.cleaned_data["version"], units=form.cleaned_data.get("units")
                )
            except ValidationError as error:
                form.refuse(error)
            else:
                messages.success(request, _("Saved: %(record)s.") % {"record": record})
                return redirect(request.path if "another" in request.POST else record.get_absolute_url())
        deletable = pk is not None and kind is not CONCLUSIONS
        page = {
            "title": _("Conclusions") if kind is CONCLUSIONS else capfirst(kind.model._meta.verbose_name),
            "within": heading or (str(owner) if owner else ""),
            "standard": record.get_standard_display() if isinstance(record, Trial) else "",
            "intro": INTROS.get(kind.slug),
            "form": form,
            "back": back,
            "another": kind.repeats and pk is None,
            "delete_url": reverse(f"gensets:delete-{kind.slug}", args=[pk]) if deletable else None,
            "record": record if pk else None,
        }
        return render(request, "gensets/form.html", page)

    def _new(self, owner: Any) -> Any:
        record = self.kind.model()
        if owner and "__" not in self.kind.under:
            setattr(record, self.kind.under, owner)
        if isinstance(record, Trial):
            record.standard = self.request.GET.get("standard", Trial.Standard.GOST)
            if record.standard not in Trial.Standard.values:
                raise Http404
        return record

    def _list_page(self, trial: Trial) -> str:
        return reverse(self.kind.model.page, args=[trial.pk])

    def _initial(self, record: Entry, root: Entry) -> dict[str, Any]:
        """A link may propose values in its query."""
        initial: dict[str, Any] = {}
        if isinstance(record, Card):
            last = Quarter.containing(timezone.now()) - 1
            initial = {"year": last.year, "quarter": last.number, "filled_on": timezone.now().date()}
        if isinstance(root, Trial) and root.pk and root.sets.count() == 1:
            initial["genset"] = root.sets.get()
        return initial | self.request.GET.dict() | {"units": self.request.GET.getlist("units")}


class Delete(KindView):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.find(self.kind.model, pk)
        title = _("Delete “%(name)s”?") % {"name": record}
        intro = _("Its own lines go with it. The audit trail keeps a note of the deletion.")
        return confirm(request, title, intro, _("Delete"), record.get_absolute_url(), css="danger")

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.find(self.kind.model, pk)
        page = record.get_absolute_url()
        gone = attempt(request, lambda: services.delete(record, user=signed_in(request)), _("Deleted."))
        return redirect(self.way_back(record) if gone else page)
