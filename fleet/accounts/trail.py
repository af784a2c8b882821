"""Reading the audit trail: its filters, its pages, and the rows that each import created."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import django_filters
from django import forms
from django.apps import apps
from django.conf import settings
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from fleet.accounts.access import RoleView, signed_in
from fleet.accounts.history import Change, Described, describe, kind_of
from fleet.accounts.models import ADMINISTRATORS, OFFICE, AuditEntry, User
from fleet.accounts.scoping import visible
from fleet.web.export import offer
from fleet.web.filters import IdFilter, Search, filtered
from fleet.web.forms import DateInput
from fleet.web.tables import Column, Table

IMPORT = "exchange.Import"  # By name, because that app is built on this one.
PAGE_SIZE = 50


def entries_for(user: User) -> QuerySet[AuditEntry]:
    entries = visible(AuditEntry.objects.select_related("user").order_by("-at", "-pk"), user)
    return entries if user.role in ADMINISTRATORS else entries.exclude(model__startswith="accounts.")


class TrailFilters(django_filters.FilterSet):  # type: ignore[misc]
    search = Search("label", "reason")
    ship = django_filters.ModelChoiceFilter(
        label=_("Ship"), queryset=AuditEntry.ship.field.related_model._default_manager.all()
    )
    user = django_filters.ModelChoiceFilter(label=_("Who"), queryset=User.objects.order_by("username"))
    model = django_filters.CharFilter(label=_("Kind of record"), widget=forms.Select)
    action = django_filters.ChoiceFilter(label=_("Action"), choices=AuditEntry.Action.choices)
    since = django_filters.DateFilter("at", "date__gte", label=_("From"), widget=DateInput)
    until = django_filters.DateFilter("at", "date__lte", label=_("To"), widget=DateInput)
    object_id = IdFilter(widget=forms.HiddenInput)
    import_id = IdFilter(widget=forms.HiddenInput)


def _tabs() -> list[tuple[object, str]]:
    return [(_("Changes"), reverse("accounts:audit")), (_("Imports"), reverse("accounts:audit-imports"))]


def _every_change(entries: QuerySet[AuditEntry]) -> Iterator[tuple[Described, Change]]:
    rows = entries.iterator()
    while chunk := list(islice(rows, 500)):
        yield from ((item, change) for item in describe(chunk) for change in item.changes)


class Trail(RoleView, TemplateView):
    read_roles = OFFICE
    template_name = "accounts/trail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        everything = entries_for(signed_in(self.request))
        filters = TrailFilters(self.request.GET, everything)
        kinds = [(label, kind_of(label)) for label in everything.order_by().values_list("model", flat=True).distinct()]
        filters.form.fields["model"].widget.choices = [
            ("", settings.FILTERS_EMPTY_CHOICE_LABEL),
            *sorted(kinds, key=lambda kind: kind[1]),
        ]
        entries = filtered(filters)
        columns: list[Column[tuple[Described, Change]]] = [
            Column(_("When"), lambda row: row[0].entry.at),
            Column(_("Who"), lambda row: row[0].entry.user),
            Column(_("Action"), lambda row: row[0].entry.get_action_display()),
            Column(_("Kind of record"), lambda row: row[0].kind),
            Column(_("Record"), lambda row: row[0].entry.label),
            Column(_("Field"), lambda row: row[1].field),
            Column(_("Before"), lambda row: row[1].before),
            Column(_("After"), lambda row: row[1].after),
            Column(_("Reason"), lambda row: row[0].entry.reason),
            Column(_("Import"), lambda row: row[0].entry.import_id),
        ]
        lazily: Any = _every_change(entries)
        offer(self.request, Table("audit", columns, lazily))
        page = Paginator(entries, PAGE_SIZE).get_page(self.request.GET.get("page"))
        return {
            "title": _("Audit trail"),
            "tabs": _tabs(),
            "filters": filters,
            "page": page,
            "described": describe(list(page)),
        }


class Imports(RoleView, TemplateView):
    read_roles = OFFICE
    template_name = "web/list_page.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns: list[Column[Any]] = [
            Column(_("When"), lambda run: run.at, link=lambda run: reverse("accounts:audit-import", args=[run.pk])),
            Column(_("Who"), lambda run: run.user or str(_("the system"))),
            Column(_("Files"), str),
        ]
        runs = apps.get_model(IMPORT).objects.select_related("user").order_by("-pk")
        table = Table("imports", columns, runs, empty=_("Nothing has been imported."))
        return {"title": _("Audit trail"), "tabs": _tabs(), "table": table}


def _address(record: Any) -> str | None:
    for owner in (record, getattr(record, "position", None)):
        if address := getattr(owner, "get_absolute_url", None):
            return str(address())
    return None


class ImportTrail(RoleView, TemplateView):
    """Rows that an import created name it, instead of each having an entry."""

    read_roles = OFFICE
    template_name = "accounts/import_trail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        run = get_object_or_404(apps.get_model(IMPORT), pk=kwargs["pk"])
        created: dict[str, QuerySet[Model]] = {
            model._meta.label_lower: model._default_manager.filter(imported_in=run)
            for model in apps.get_models()
            if hasattr(model, "imported_in")
        }
        counts = [
            (label, capfirst(rows.model._meta.verbose_name_plural), count)
            for label, rows in created.items()
            if (count := rows.count())
        ]
        chosen = self.request.GET.get("kind", "")
        chosen = chosen if chosen in created or not counts else counts[0][0]
        columns: list[Column[Model]] = [Column(kind_of(chosen), str, link=_address)]
        return {
            "run": run,
            "counts": counts,
            "chosen": chosen,
            "changed": AuditEntry.objects.filter(import_id=run.pk).count(),
            "table": Table("created", columns, created[chosen].select_related().order_by("pk")) if counts else None,
        }
