"""What other apps' pages show of stand-by and critical equipment."""

from typing import Any

from django import template
from django.utils import timezone

from fleet.accounts.scoping import visible
from fleet.register.models import Position, Ship
from fleet.reports.drafting import new_key
from fleet.standby.outage_list import duration_text, outages_of, warnings
from fleet.standby.schedule import schedule
from fleet.standby.taps import recent_taps

register = template.Library()


@register.inclusion_tag("standby/aboard.html", takes_context=True)
def standby_aboard(context: template.RequestContext, ship: Ship) -> dict[str, Any]:
    items, taps = ship.positions.all(), recent_taps().filter(position__ship=ship).order_by("pk")
    latest = {record.component_id or record.position_id: record for record in taps}
    return {
        "ship": ship,
        "tests": [(due, latest.get(due.item.pk), new_key()) for due in schedule(items, timezone.localdate())],
        "outages": [(outage, duration_text(outage.hours())) for outage in outages_of(items).filter(until=None)],
        "has_critical": items.filter(critical=True).exists(),
    }


@register.inclusion_tag("standby/warnings.html", takes_context=True)
def standby_warnings(context: template.RequestContext) -> dict[str, Any]:
    return {"warnings": warnings(visible(Position.objects.all(), context["request"].user))}
