"""Opening a correction of an accepted document, and discarding a draft."""

from typing import Any

from django import forms
from django.db.models import Model
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from fleet.accounts.editing import EditView
from fleet.accounts.models import REPORTERS
from fleet.accounts.scoping import visible
from fleet.reporting.onboard import links
from fleet.reports import drafting, review


class VersionForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)


class ReasonForm(VersionForm):
    reason = forms.CharField(label=_("Why it needs correcting"), max_length=1000)

    @staticmethod
    def initial_for(document: Any) -> dict[str, Any]:
        unrepaired = getattr(document, "times_expected", False)
        return {"version": document.version, "reason": _("The repair is done.") if unrepaired else ""}


class DocumentStep(EditView):
    read_roles = write_roles = REPORTERS
    model: type[Model] = Model

    @cached_property
    def document(self) -> Any:
        return get_object_or_404(visible(self.model._default_manager.all(), self.user), pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        return {"version": self.document.version}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(back=self.document.get_absolute_url(), **kwargs)


class Correct(DocumentStep):
    form_class = ReasonForm
    done = _("A correction is open. Make the change and send it.")

    def get_initial(self) -> dict[str, Any]:
        return ReasonForm.initial_for(self.document)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Correct %(document)s") % {"document": self.document},
            intro=_(
                "What was accepted stays as it is. You edit a copy, which takes its place once the office accepts it."
            ),
            button=_("Open a correction"),
            **kwargs,
        )

    def save(self, form: ReasonForm) -> str:
        reason, version = form.cleaned_data["reason"], form.cleaned_data["version"]
        return links.of_form(review.revise(self.document, reason, user=self.user, version=version))


class Discard(DocumentStep):
    form_class = VersionForm
    done = _("The draft is discarded.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Discard %(document)s?") % {"document": self.document},
            intro=_("The draft and all that is typed in it will be gone."),
            button=_("Discard"),
            button_css="danger",
            **kwargs,
        )

    def save(self, form: VersionForm) -> str:
        drafting.discard(self.document, user=self.user, version=form.cleaned_data["version"])
        return reverse("reporting:ship", args=[self.document.ship_id])
