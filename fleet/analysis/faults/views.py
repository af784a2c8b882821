"""One recurring fault, for the office: its texts and records, and the forms that code, rename, join and split it."""

import hashlib
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.editing import EditView
from fleet.accounts.models import EDITORS, OFFICE
from fleet.analysis.faults import page
from fleet.analysis.faults.figures import add_trends, failure_facts, recurring_faults
from fleet.analysis.parameters import page_address
from fleet.blocks.kinds import Block, Facts, Links, Text, heading
from fleet.indicators.costs import cost_text, off_hire_text
from fleet.indicators.figures import records_url
from fleet.indicators.wording import chosen_filters
from fleet.register.models import Code
from fleet.register.money import company_currency
from fleet.register.names import NAME_LENGTH
from fleet.reporting.entry.fields import Pick
from fleet.reporting.entry.lists import code_options
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import Scope, resolve
from fleet.rollups.selection import Selection
from fleet.texts import coding, groups
from fleet.texts.models import Coding, Fault
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table

MOST_WORDINGS = 500


class OfFault(RoleView):
    """The address's query narrows the group to a selection."""

    @cached_property
    def fault(self) -> Fault:
        return get_object_or_404(Fault, pk=self.kwargs["pk"]).standing()

    @cached_property
    def selection(self) -> Selection:
        return Selection.from_query(self.request.GET).where({"fault": None})

    @cached_property
    def scope(self) -> Scope:
        try:
            return resolve(self.selection.where({"fault": self.fault.pk}), signed_in(self.request))
        except ValidationError as error:
            raise BadRequest(*error.messages) from error

    def address(self, name: str = "fault", pk: int | None = None) -> str:
        url = reverse(f"analysis:{name}", args=[pk or self.fault.pk])
        return f"{url}?{self.selection.query_string()}".removesuffix("?")

    def wordings(self) -> Table[Any]:
        texts = failure_facts(self.scope).values_list("reading__text").annotate(failures=Sum("count"))
        columns: list[Column[Any]] = [
            Column(_("Description"), lambda row: row[0]),
            Column(_("Failures"), lambda row: row[1], numeric=True),
        ]
        commonest = texts.order_by("-failures", "reading__text")[:MOST_WORDINGS]
        rows = remembered(self.scope, "wordings", lambda: list(commonest))
        return Table("wordings", columns, rows, _("No failure of this selection is in the group."), page_size=15)


class FaultView(OfFault):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        steps = {"code": _("Give codes"), "rename": _("Rename"), "join": _("Join"), "split": _("Split")}
        context = {
            "fault": self.fault,
            "all_url": page_address("faults", self.selection),
            "writes": signed_in(request).role in EDITORS,
            "steps": [(label, self.address(f"fault-{name}")) for name, label in steps.items()],
            "result": self.result(),
            "joined": [(other, self.address("fault-separate", other.pk)) for other in self.fault.joined.all()],
            "codings": [(x, _given(x), self.address("coding-undo", x.pk)) for x in self.codings()],
        }
        return render(request, "analysis/fault.html", context)

    def codings(self) -> list[Coding]:
        ids = fresh = [self.fault.pk]
        while fresh := list(Fault.objects.filter(joined_to__in=fresh).values_list("pk", flat=True)):
            ids = [*ids, *fresh]
        return list(Coding.objects.filter(fault__in=ids).select_related("user").order_by("-pk"))

    def result(self) -> list[Block]:
        faults, selection = recurring_faults(self.scope, fewest=1), self.scope.selection
        add_trends(self.scope, faults.rows)
        narrowed = [pair for pair in chosen_filters(self.scope) if pair[1] != str(self.fault)]
        figures: list[Block] = [
            Facts(
                [
                    (_("Failures"), whole(row.total.failures)),
                    (_("Ships"), whole(len(row.ships))),
                    (_("Cost"), cost_text(row.total, company_currency())),
                    (_("Off-hire"), off_hire_text(row.total)),
                    (_("Trend"), page.TRENDS[row.trend]),
                    *narrowed,
                ]
            )
            for row in faults.rows
        ]
        onward = [
            (_("Open the records"), records_url(selection)),
            (_("By ship"), page_address("ships", selection)),
            (_("By model"), page_address("models", selection)),
        ]
        return [*figures, Links(onward), heading(_("What was written")), self.wordings(), Text(page.METHOD, "method")]


def _given(record: Coding) -> str:
    codes = Code.objects.filter(pk__in=[pk for name, pk in record.given.items() if name != "part"])
    return "; ".join(filter(None, [record.given.get("part"), *map(str, codes.order_by("-code_list"))]))


class FaultForm(OfFault, EditView):
    title: StrOrPromise
    intro: StrOrPromise
    template_name = "analysis/fault_form.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        title = self.title % {"name": self.fault}
        return super().get_context_data(
            title=title, intro=self.intro, back=self.address(), wordings=self.wordings(), **kwargs
        )


class Rename(FaultForm):
    title, intro = _("Rename “%(name)s”"), _("Leave it empty for the name that the descriptions give.")

    class Form(forms.Form):
        title = forms.CharField(label=_("Name"), max_length=NAME_LENGTH, required=False)

    form_class = Form

    def get_initial(self) -> dict[str, Any]:
        return {"title": str(self.fault)}

    def save(self, form: Any) -> str:
        groups.rename(self.fault, form.cleaned_data["title"], user=self.user)
        return self.address()


class Join(FaultForm):
    title = _("Join “%(name)s” to another group")
    intro = _("Its failures on every ship, and later ones like them, go to that group. You can separate them again.")

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = forms.Form(self.request.POST if self.request.method == "POST" else None)
        others = Fault.objects.annotate(acts=Count("readings")).filter(acts__gt=0).exclude(pk=self.fault.pk)
        choices = [(other.pk, f"{other} ({other.acts})") for other in sorted(others, key=lambda x: str(x).casefold())]
        form.fields["target"] = forms.TypedChoiceField(label=_("Join it to"), choices=[("", ""), *choices], coerce=int)
        return form

    def save(self, form: Any) -> str:
        target = Fault.objects.get(pk=form.cleaned_data["target"])
        groups.join(self.fault, target, user=self.user)
        return self.address(pk=target.pk)


class Split(FaultForm):
    title = _("Split “%(name)s”")
    intro = _("Failures on every ship whose descriptions have all these words, in any spelling, form a new group.")

    class Form(forms.Form):
        words = forms.CharField(label=_("Words"), max_length=NAME_LENGTH, help_text=_("Such as “cracked”."))
        title = forms.CharField(label=_("Name of the new group"), max_length=NAME_LENGTH, required=False)

    form_class = Form

    def save(self, form: Any) -> str:
        return self.address(pk=groups.split(self.fault, **form.cleaned_data, user=self.user).pk)


class GiveCodes(FaultForm):
    title = _("Give codes to “%(name)s”")
    done = _("The codes are given. You can undo this on this page.")

    @cached_property
    def act_ids(self) -> list[int]:
        return sorted(set(failure_facts(self.scope).values_list("act", flat=True)))

    @property
    def digest(self) -> str:
        return hashlib.sha256(str(self.act_ids).encode()).hexdigest()[:16]

    def get_form(self, form_class: Any = None) -> forms.Form:
        form, lists = forms.Form(self.request.POST if self.request.method == "POST" else None), code_options()
        typed = forms.TextInput({"autocomplete": "off"})
        form.fields |= {
            "part": forms.CharField(label=_("Part"), max_length=NAME_LENGTH, required=False),
            "symptom": Pick(lists["symptom"], label=_("Symptom"), required=False, widget=typed),
            "cause": Pick(lists["cause"], label=_("Cause"), required=False, widget=typed),
            "acts": forms.CharField(widget=forms.HiddenInput, initial=self.digest, required=False),
        }
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        text = gettext("Acts of this group in the selection: %(count)s. Only their empty fields are filled.")
        self.intro = text % {"count": whole(len(self.act_ids))}
        return super().get_context_data(**kwargs)

    def save(self, form: Any) -> str:
        values = dict(form.cleaned_data)
        if values.pop("acts") != self.digest:
            form.data = {**form.data.dict(), "acts": self.digest}
            raise ValidationError(gettext("The group has changed since you opened it. Look it over, and save again."))
        coding.code_group(self.fault, self.act_ids, **values, user=self.user)
        return self.address()


class Separate(OfFault):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        groups.separate(get_object_or_404(Fault, pk=pk), user=signed_in(request))
        messages.success(request, _("It is a group of its own again."))
        return redirect(self.address(pk=pk))


class UndoCoding(OfFault):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = get_object_or_404(Coding, pk=pk)
        try:
            count = coding.undo_coding(record, user=signed_in(request))
            messages.success(
                request, _("The coding is undone. Acts changed back: %(count)s.") % {"count": whole(count)}
            )
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        return redirect(self.address(pk=record.fault_id))


ROUTES = [
    path("faults/<int:pk>/", FaultView.as_view(), name="fault"),
    path("faults/<int:pk>/code/", GiveCodes.as_view(), name="fault-code"),
    path("faults/<int:pk>/rename/", Rename.as_view(), name="fault-rename"),
    path("faults/<int:pk>/join/", Join.as_view(), name="fault-join"),
    path("faults/<int:pk>/split/", Split.as_view(), name="fault-split"),
    path("faults/<int:pk>/separate/", Separate.as_view(), name="fault-separate"),
    path("faults/codings/<int:pk>/undo/", UndoCoding.as_view(), name="coding-undo"),
]
