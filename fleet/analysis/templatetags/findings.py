from typing import Any

from django import template
from django.http import HttpRequest

from fleet.accounts.access import signed_in
from fleet.accounts.models import EDITORS
from fleet.analysis.findings import findings_for

register = template.Library()


@register.inclusion_tag("analysis/way_back.html")
def way_back_to_finding(request: HttpRequest) -> dict[str, Any]:
    """On a page that was opened as a finding's evidence: the finding, and the step that answers it."""
    user, pk = signed_in(request), request.GET.get("finding", "")
    finding = findings_for(user).filter(pk=pk).first() if pk.isdecimal() and len(pk) < 19 else None
    return {"finding": finding, "may_act": user.role in EDITORS}
