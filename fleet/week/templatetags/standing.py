"""How a ship, a make or a model is doing, for its page in the register. Crews see no comparison with other ships."""

from django import template

from fleet.accounts.access import signed_in
from fleet.accounts.models import OFFICE
from fleet.blocks.kinds import Block
from fleet.register.models import EquipmentModel, Manufacturer, Ship
from fleet.week import makes, sisters

register = template.Library()


@register.simple_tag(takes_context=True)
def ship_standing(context: template.RequestContext, ship: Ship) -> list[Block]:
    user = signed_in(context.request)
    return sisters.blocks(ship, user) if user.role in OFFICE else []


@register.simple_tag(takes_context=True)
def make_standing(context: template.RequestContext, make: Manufacturer | EquipmentModel) -> list[Block]:
    return makes.blocks(make, signed_in(context.request))
