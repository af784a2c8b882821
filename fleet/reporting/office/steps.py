"""The reviewer's forms. Each stands in a document's panel, and on a page of its own if it is refused."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.editing import EditView
from fleet.accounts.models import REPORTERS, User
from fleet.accounts.scoping import visible
from fleet.reports import decisions, linking, review
from fleet.reports.models import ClaimState, CorrectiveAction, FailureAct
from fleet.web.forms import DateInput


def _note(label: StrOrPromise, most: int = review.LONGEST_NOTE, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=most, widget=forms.Textarea({"rows": 3}), **options)


class StepForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)


class ReturnForm(StepForm):
    remarks = _note(_("What the ship should put right"))


class RulingForm(StepForm):
    reason = _note(_("Why it should not be counted"))


class ClaimForm(StepForm):
    state = forms.ChoiceField(label=_("State of the claim"), choices=ClaimState.choices)
    note = _note(_("Note"), required=False, help_text=_("Such as the supplier's reference, or what was granted."))


class OwnerField(forms.ModelChoiceField[User]):
    def label_from_instance(self, obj: User) -> str:
        return f"{obj.get_full_name() or obj.username} ({obj.get_role_display()})"


class ActionForm(forms.Form):
    description = _note(_("What is to be done"), 1000)
    owner = OwnerField(User.objects.none(), label=_("Owner"))
    due = forms.DateField(label=_("Due"), widget=DateInput)

    def __init__(self, *args: Any, ship_id: int | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        owner: Any = self.fields["owner"]
        owner.queryset = decisions.possible_owners(ship_id)


class OutcomeForm(forms.Form):
    outcome = _note(_("What was done"), 1000)
    done_on = forms.DateField(label=_("Done on"), required=False, widget=DateInput, help_text=_("If empty, today."))


def initial_values(document: Any) -> dict[str, Any]:
    of_claim = {"state": document.claim_state, "note": document.claim_note} if isinstance(document, FailureAct) else {}
    return {"version": document.version, **of_claim}


class Step(EditView):
    model: Any = FailureAct
    form_class: Any = StepForm
    title: StrOrPromise

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(visible(self.model.objects.all(), self.user), pk=self.kwargs["pk"])

    @property
    def back(self) -> str:
        return str(self.record.get_absolute_url())

    def get_initial(self) -> dict[str, Any]:
        return initial_values(self.record)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = {"title": self.title, "button": self.title, "intro": str(self.record), "back": self.back}
        return super().get_context_data(**page, **kwargs)


class Accept(Step):
    title, done = _("Accept"), _("Accepted and locked. The figures follow in a moment.")

    def save(self, form: StepForm) -> str:
        accepted = review.accept(self.record, user=self.user, **form.cleaned_data)
        if isinstance(accepted, FailureAct) and linking.similar_jobs(accepted):
            return self.back  # Its page asks whether they are one event.
        return reverse("reporting:inbox")


class Return(Step):
    form_class = ReturnForm
    title, done = _("Return to the ship"), _("Returned to the ship with your remarks.")

    def save(self, form: ReturnForm) -> str:
        review.send_back(self.record, user=self.user, **form.cleaned_data)
        return reverse("reporting:inbox")


class RuleOut(Step):
    form_class = RulingForm
    title, done = _("Rule out of the statistics"), _("The act stays on file, but is no longer counted.")

    def save(self, form: RulingForm) -> str:
        decisions.rule_out(self.record, user=self.user, **form.cleaned_data)
        return self.back


class CountAgain(Step):
    title, done = _("Withdraw the ruling"), _("The ruling is withdrawn.")

    def save(self, form: StepForm) -> str:
        decisions.count_again(self.record, user=self.user, **form.cleaned_data)
        return self.back


class LinkForm(StepForm):
    job_id = forms.IntegerField(widget=forms.HiddenInput)


class LinkJob(Step):
    form_class = LinkForm
    title, done = _("It is the same event"), _("The act and the job are linked, and count once.")

    def save(self, form: LinkForm) -> str:
        linking.link(self.record, user=self.user, **form.cleaned_data)
        return self.back


class FollowClaim(Step):
    form_class = ClaimForm
    title = _("Update the claim")

    def save(self, form: ClaimForm) -> str:
        decisions.follow_claim(self.record, user=self.user, **form.cleaned_data)
        return self.back


class OpenAction(Step):
    form_class = ActionForm
    title, done = _("Open a corrective action"), _("The corrective action is open.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "ship_id": self.record.ship_id}

    def save(self, form: ActionForm) -> str:
        decisions.open_action(CorrectiveAction(act=self.record, **form.cleaned_data), user=self.user)
        return self.back


class CloseAction(Step):
    read_roles = write_roles = REPORTERS
    model, form_class = CorrectiveAction, OutcomeForm
    title, done = _("Close the corrective action"), _("The corrective action is closed.")

    @property
    def back(self) -> str:
        return str(self.record.subject.get_absolute_url())

    def get_initial(self) -> dict[str, Any]:
        if not decisions.may_close(self.record, self.user):
            raise PermissionDenied
        return {}

    def save(self, form: OutcomeForm) -> str:
        decisions.close_action(self.record, user=self.user, **form.cleaned_data)
        return self.back
