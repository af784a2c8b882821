from typing import Any

from django import template

from fleet.web import numbers
from fleet.web.export import offer
from fleet.web.tables import Table

register = template.Library()
for function in (numbers.significant, numbers.whole, numbers.exact, numbers.percent, numbers.shown):
    register.filter(function.__name__, function)


@register.inclusion_tag("web/table.html", takes_context=True, name="table")
def draw_table(context: template.RequestContext, table: Table[Any], export: bool = True) -> dict[str, Any]:
    offer(context.request, table)
    return {"table": table, "page": table.page(context.request.GET), "export": export and not table.plain}
