"""Adding, changing and deleting a record of any kind."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.accounts.editing import DeleteView, EditView
from fleet.accounts.models import EVERYONE
from fleet.gensets import services
from fleet.gensets.forms import entry_form
from fleet.gensets.kinds import CONCLUSIONS, Kind, readable
from fleet.gensets.models import Card, GensetRecord, Trial
from fleet.methods.quarters import Quarter

INTROS = {
    "trial": gettext_lazy("The plan can be changed until the first hours are logged; its risks show once it is saved."),
    "card": gettext_lazy("Save this head first, then add the quarter's maintenance and failures."),
    "ruling": gettext_lazy("This changes only the comparison with the norms. The act and other figures stay the same."),
    "norm": gettext_lazy("The row applies to equipment that matches everything it names."),
    "study": gettext_lazy("Save the study, then add the operations that were timed."),
    "observation": gettext_lazy("The plan's size is worked out once it is saved."),
}


class KindView(EditView):
    kind: Kind = CONCLUSIONS  # Each route gives its own.
    read_roles = EVERYONE

    def lookup(self, model: Any, pk: int) -> Any:
        return get_object_or_404(readable(model.objects.all(), self.user), pk=pk)

    def way_back(self, record: GensetRecord) -> str:
        return reverse(self.kind.home) if self.kind.home and not record.pk else record.get_absolute_url()


class Edit(KindView):
    template_name = "gensets/form.html"

    @cached_property
    def owner(self) -> Any:
        return self.lookup(self.kind.parent_model, self.kwargs["parent"]) if "parent" in self.kwargs else None

    @cached_property
    def record(self) -> Any:
        return self.lookup(self.kind.model, self.kwargs["pk"]) if "pk" in self.kwargs else self._new(self.owner)

    @cached_property
    def root(self) -> Any:
        within = self.owner or self.record
        return within.root if isinstance(within, GensetRecord) else self.record

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.root.lock_reason:
            messages.error(request, self.root.lock_reason)
            return redirect(self.root)
        return super().get(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> Any:
        kind, record, root, owner = self.kind, self.record, self.root, self.owner
        form = entry_form(kind, record)(
            self.request.POST if self.request.method == "POST" else None,
            instance=record,
            initial=None if record.pk else self._initial(record, root),
            user=self.user,
            trial=root if isinstance(root, Trial) and root.pk else None,
        )
        deletable = record.pk and kind is not CONCLUSIONS
        self.extra_context = {
            "title": _("Conclusions") if kind is CONCLUSIONS else capfirst(kind.model._meta.verbose_name),
            "within": str(root if root.pk else owner or ""),
            "standard": record.get_standard_display() if isinstance(record, Trial) else "",
            "intro": INTROS.get(kind.slug),
            "back": self._list_page(owner) if owner and "__" in kind.under else self.way_back(record),
            "another": kind.repeats and not record.pk,
            "delete_url": reverse(f"gensets:delete-{kind.slug}", args=[record.pk]) if deletable else None,
            "record": record if record.pk else None,
        }
        return form

    def save(self, form: Any) -> str:
        values = form.cleaned_data
        services.save(self.record, user=self.user, version=values["version"], units=values.get("units"))
        self.done = _("Saved: %(record)s.") % {"record": self.record}
        return self.request.path if "another" in self.request.POST else str(self.record.get_absolute_url())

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

    def _initial(self, record: GensetRecord, root: GensetRecord) -> dict[str, Any]:
        """A link may propose values in its query."""
        initial: dict[str, Any] = {}
        if isinstance(record, Card):
            last = Quarter.containing(timezone.now()) - 1
            initial = {"year": last.year, "quarter": last.number, "filled_on": timezone.now().date()}
        if isinstance(root, Trial) and root.pk and root.sets.count() == 1:
            initial["genset"] = root.sets.get()
        return initial | self.request.GET.dict() | {"units": self.request.GET.getlist("units")}


class Delete(KindView, DeleteView):
    intro = gettext_lazy("Its own lines go with it. The audit trail keeps a note of the deletion.")

    def find(self) -> Any:
        return self.lookup(self.kind.model, self.kwargs["pk"])

    def remove(self, record: Any, **answers: Any) -> str:
        services.delete(record, user=self.user)
        return self.way_back(record)
