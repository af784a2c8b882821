"""The times for which critical items were out of service."""

from collections.abc import Sequence

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.register.models import Position
from fleet.reports.models import FailureAct, Outage, Status
from fleet.standby.schedule import overdue
from fleet.web.numbers import shown, significant
from fleet.web.tables import Column, Table

DAYS_FROM_HOURS = 72
MOST_NAMED = 3


def outages_of(items: QuerySet[Position]) -> QuerySet[Outage]:
    return Outage.objects.filter(position__in=items).select_related("position__ship", "act").order_by("since", "pk")


def duration_text(hours: float) -> str:
    if hours < DAYS_FROM_HOURS:
        return _("%(hours)s h") % {"hours": significant(round(hours, 1))}
    return ngettext("%d day", "%d days", round(hours / 24)) % round(hours / 24)


def out_now_text(count: int) -> str:
    if not count:
        return _("No critical item is reported out of service.")
    return ngettext("%d critical item is out of service.", "%d critical items are out of service.", count) % count


def outage_table(name: str, rows: Sequence[Outage] | QuerySet[Outage], *, editable: bool = False) -> Table[Outage]:
    columns: list[Column[Outage]] = [
        Column(
            _("Item"),
            lambda outage: f"{outage.position} {outage.position.name}",
            link=lambda outage: outage.position.get_absolute_url(),
        ),
        Column(_("From"), lambda outage: outage.since, order_by="since"),
        Column(
            _("Back in service"),
            lambda outage: outage.until,
            lambda outage: shown(outage.until) if outage.until else _("not yet"),
            link=lambda outage: reverse("standby:outage", args=[outage.pk]) if editable else None,
            tone=lambda outage: "" if outage.until else "bad",
        ),
        Column(_("Time out"), lambda outage: outage.hours(), lambda row: duration_text(row.hours()), numeric=True),
        Column(_("Note"), lambda outage: outage.note, link=lambda row: row.act.get_absolute_url() if row.act else None),
    ]
    return Table(name, columns, rows, page_size=15)


def open_defects(items: QuerySet[Position]) -> QuerySet[FailureAct]:
    """The acts and open jobs that say "not yet repaired", oldest first. One that awaits review is a defect already."""
    sent = Q(status=Status.ACCEPTED) | Q(status__in=[Status.SUBMITTED, Status.RETURNED], replaces=None)
    acts = FailureAct.objects.filter(sent, times_expected=True, ruled_out_reason="")
    of_items = acts.alias(item=Coalesce("component", "position")).filter(item__in=items.values("pk"))
    return of_items.select_related("position__ship", "component__ship").order_by("date", "pk")


def defect_table(acts: Sequence[FailureAct]) -> Table[FailureAct]:
    today = timezone.localdate()
    columns: list[Column[FailureAct]] = [
        Column(_("Item"), lambda act: str(act.component or act.position), link=lambda act: act.get_absolute_url()),
        Column(_("Description"), lambda act: act.description[:200] or act.part),
        Column(_("Age, days"), lambda act: max((today - act.date).days, 0) if act.date else None, numeric=True),
    ]
    return Table("defects", columns, acts, page_size=15)


def warnings(items: QuerySet[Position]) -> list[tuple[str, str]]:
    """What the office's first pages say of these items, each with its tone."""
    out, late = list(outages_of(items).filter(until=None)), len(overdue(items, timezone.localdate()))
    named = ", ".join([*(str(outage.position) for outage in out[:MOST_NAMED]), *"…" * (len(out) > MOST_NAMED)])
    return [
        *([(f"{out_now_text(len(out))} {named}", "bad")] if out else []),
        *([(_("Tests overdue: %(count)d.") % {"count": late}, "warn")] if late else []),
    ]
