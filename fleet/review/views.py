from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.models import EDITORS, OFFICE, User
from fleet.blocks.kinds import Block, Facts, Links, Text, notice
from fleet.methods.quarters import Quarter
from fleet.register.changes import stale_ship_ids
from fleet.review import document
from fleet.review.models import Copy, IssuedReview
from fleet.review.period import Period
from fleet.review.services import issue
from fleet.rollups.choices import choices
from fleet.rollups.refresh import refresh_stale
from fleet.rollups.scope import resolve
from fleet.rollups.selection import FILTERS, Selection
from fleet.web.export import download
from fleet.web.forms import DateInput
from fleet.web.numbers import shown
from fleet.web.tables import Column, Table


class IssueForm(forms.Form):
    conclusions = forms.CharField(
        label=gettext_lazy("The company's conclusions"),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 4}),
    )


def _selection(request: HttpRequest) -> Selection:
    """Without dates, the last four quarters that have ended."""
    given, last = Selection.from_query(request.GET), Quarter.containing(timezone.localdate()) - 1
    return given if given["from"] or given["to"] else given.where({"from": (last - 3).start, "to": last.end})


def _filters(selection: Selection, user: User) -> forms.Form:
    form = forms.Form(initial={name: values[-1] for name, values in selection.filters.items()})
    for name in ("from", "to"):
        form.fields[name] = forms.DateField(label=FILTERS[name], widget=DateInput)
    try:
        fleet = resolve(Selection().where({"dataset": selection["dataset"]}), user)
    except ValidationError:
        fleet = resolve(Selection(), user)
    for name in ("dataset", "ship", "critical"):
        options = choices(name, fleet, user) | {v: v for v in selection[name] if name == "ship"}
        if len(options) > 1:
            listed = [*([] if name == "dataset" else [("", _("All"))]), *options.items()]
            form.fields[name] = forms.ChoiceField(label=FILTERS[name], choices=listed, required=False)
    return form


def _issued_table() -> Table[IssuedReview]:
    columns: list[Column[IssuedReview]] = [
        Column(_("Date of issue"), lambda review: review.issued_at, link=lambda review: review.get_absolute_url()),
        Column(_("From"), lambda review: review.start),
        Column(_("To"), lambda review: review.end),
        Column(_("Selection"), lambda review: review.subject),
        Column(_("Issued by"), lambda review: str(review.issued_by)),
    ]
    reviews = IssuedReview.objects.select_related("issued_by")
    return Table("issued", columns, reviews, _("No review has been issued yet."), page_size=10)


class ReviewPage(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pdf: bool = False) -> HttpResponse:
        try:
            period = Period(resolve(_selection(request), signed_in(request)))
        except ValidationError as error:
            return self._page([notice(text, "bad") for text in error.messages], status=400)
        if pdf:
            return download(document.review_pdf(period), f"review-{period.start}-{period.end}.pdf")
        return self._review(period, IssueForm())

    def post(self, request: HttpRequest, pdf: bool = False) -> HttpResponse:
        user, form = signed_in(request), IssueForm(request.POST)
        refresh_stale()
        try:
            period = Period(resolve(_selection(request), user))
            if not form.is_valid():
                return self._review(period, form)
            review = issue(period, user=user, **form.cleaned_data)
        except ValidationError as error:
            return self._page([notice(text, "bad") for text in error.messages], status=400, form=form)
        messages.success(request, _("The review is issued, and is kept as it is now."))
        return redirect(review)

    def _review(self, period: Period, form: IssueForm) -> HttpResponse:
        stale = _("New records have come in and the figures are being refreshed.")
        return self._page(
            [*([notice(stale)] if stale_ship_ids() else []), *document.review_blocks(period)],
            subject=document.subject(period),
            query=period.scope.selection.query_string(),
            form=form if signed_in(self.request).role in EDITORS and period.fleet.days else None,
        )

    def _page(self, result: list[Block], status: int = 200, **context: Any) -> HttpResponse:
        filters = {"form": _filters(_selection(self.request), signed_in(self.request))}
        context |= {"result": result, "filters": filters, "issued": _issued_table()}
        return render(self.request, "review/review.html", context, status=status)


class IssuedPage(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        review, names = get_object_or_404(IssuedReview, pk=pk), dict(settings.LANGUAGES)
        facts = [
            (_("Selection"), review.subject),
            (_("Date of issue"), shown(review.issued_at)),
            (_("Issued by"), review.issued_by),
            *([(_("The company's conclusions"), review.conclusions)] if review.conclusions else []),
        ]
        links = [
            (f"PDF: {names.get(language, language)}", reverse("review:copy", args=[copy_id]))
            for copy_id, language in review.copies.order_by("pk").values_list("pk", "language")
        ]
        result = [
            Text(_("This review is kept as it was issued. Later records and corrections do not change it.")),
            Facts(facts),
            Links([*links, (_("The same period by today's records"), f"{reverse('review:review')}?{review.query}")]),
        ]
        return render(request, "standby/page.html", {"title": document.title(review), "result": result})


class CopyDownload(RoleView):
    read_roles = OFFICE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        copy = get_object_or_404(Copy, pk=pk)
        return download(bytes(copy.pdf), str(copy))
