"""`{% load audit %}{% history act %}` shows who changed a record. Several records, or lists of them, share one."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Model, Q

from fleet.accounts.history import describe
from fleet.accounts.models import AuditEntry
from fleet.accounts.scoping import visible

register = template.Library()
LATEST = 50


@register.inclusion_tag("accounts/history.html", takes_context=True)
def history(context: template.RequestContext, *given: Model | Iterable[Model]) -> dict[str, Any]:
    records = [record for item in given for record in ([item] if isinstance(item, Model) else item or [])]
    of_these = Q(pk__in=[])
    for label in {record._meta.label_lower for record in records}:
        of_these |= Q(model=label, object_id__in=[r.pk for r in records if r._meta.label_lower == label])
    entries = visible(AuditEntry.objects.filter(of_these), context.request.user)
    latest = list(entries.select_related("user").order_by("-at", "-pk")[: LATEST + 1])
    imported = {pk: record for record in records if (pk := getattr(record, "imported_in_id", None))}
    return {
        "described": describe(latest[:LATEST], context.request.user),
        "more": len(latest) > LATEST,
        "imports": [record.imported_in for record in imported.values()],  # type: ignore[attr-defined]
    }
