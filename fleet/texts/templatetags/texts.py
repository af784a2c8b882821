"""What an act's page shows from the texts."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS, OFFICE
from fleet.reports.models import FailureAct, Status
from fleet.reports.parts_used import parts_text
from fleet.texts import suggesting
from fleet.texts.models import Fault
from fleet.texts.similar import similar_earlier
from fleet.texts.wording import chance
from fleet.web.tables import Column, Table

register = template.Library()


@register.inclusion_tag("texts/suggestions.html", takes_context=True)
def suggested_codes(context: template.RequestContext, act: FailureAct) -> dict[str, Any]:
    user = signed_in(context.request)
    reviews = user.role in EDITORS and act.status in (Status.SUBMITTED, Status.ACCEPTED)
    accepted = [
        _("The %(field)s is an accepted suggestion (%(chance)s likely), taken by %(user)s.")
        % {"field": record.get_field_display(), "chance": chance(record.confidence), "user": record.user}
        for record in act.accepted_suggestions.select_related("user").order_by("field")
        if suggesting.holds(act, record.field, record.value)
    ]
    return {"act": act, "offered": suggesting.for_open_fields(act, user) if reviews else [], "accepted": accepted}


def _cure(act: FailureAct) -> str:
    renewed = _("%(part)s replaced") % {"part": act.part} if act.replaced and act.part else ""
    outcomes = [action.outcome for action in act.actions.all() if action.closed_on]
    told = [act.remedy.name if act.remedy else "", parts_text(act.parts_used) or renewed, *outcomes]
    return "; ".join(filter(None, told))


@register.inclusion_tag("texts/earlier.html", takes_context=True)
def earlier_failures(context: template.RequestContext, act: FailureAct) -> dict[str, Any]:
    user = signed_in(context.request)
    columns: list[Column[FailureAct]] = [
        Column(_("Date"), lambda other: other.date, link=lambda other: other.get_absolute_url()),
        Column(_("Item"), lambda other: other.position, link=lambda other: other.get_absolute_url()),
        Column(_("Description"), lambda other: other.description),
        Column(_("What was done"), lambda other: _cure(other) or None),
        Column(_("Restoration, h"), lambda x: None if x.times_expected else x.restoration_hours, numeric=True),
    ]
    dataset = act.position.ship.dataset
    return {
        "dataset": dataset.name if dataset else "",
        "request": context.request,
        "earlier": Table("earlier", columns, similar_earlier(act, user), plain=True),
        "fault": Fault.objects.filter(readings=act.pk).first() if user.role in OFFICE else None,
    }
