"""How a ship or a model is doing, for its page in the register. Crews see no comparison with other ships."""

from django import template
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.accounts.access import signed_in
from fleet.accounts.models import OFFICE
from fleet.analysis.parameters import page_address
from fleet.analysis.ranking import league
from fleet.analysis.verdicts import evidence_tiles, explained, verdict_text
from fleet.blocks.kinds import Block, Links, Verdict, heading
from fleet.register.models import EquipmentModel, Ship
from fleet.rollups.scope import Scope, resolve
from fleet.rollups.selection import NOT_STATED, Selection
from fleet.rollups.tally import Dimension
from fleet.week.attention import matters, open_findings

register = template.Library()
TONES = {"worse": "bad", "suspect": "warn", "better": "good"}


def _verdict(scope: Scope, by: Dimension, pk: int, question: str) -> list[Block]:
    rows = [row for row in league(scope, by).rows if row.group.id == pk and row.ratio]
    return [
        Verdict(question, capfirst(verdict_text(row)), explained(row), TONES.get(row.verdict, ""), evidence_tiles(row))
        for row in rows
    ]


@register.simple_tag(takes_context=True)
def ship_standing(context: template.RequestContext, ship: Ship) -> list[Block]:
    if (user := signed_in(context.request)).role not in OFFICE:
        return []
    scope = resolve(Selection().where({"ship": ship.name}), user)
    blocks = _verdict(scope, "ship", ship.pk, _("How does she compare with the rest of the fleet?"))
    if ship.series:
        sisters = page_address("ships", Selection().where({"series": ship.series.name}))
        blocks.append(Links([(_("Beside her sister ships"), sisters)]))
    return [*blocks, heading(_("What needs attention")), matters(scope), *open_findings(scope, user)]


@register.simple_tag(takes_context=True)
def model_standing(context: template.RequestContext, model: EquipmentModel) -> list[Block]:
    if (user := signed_in(context.request)).role not in OFFICE:
        return []
    maker = model.manufacturer.name if model.manufacturer else NOT_STATED
    scope = resolve(Selection().where({"manufacturer": maker, "model": model.name or NOT_STATED}), user)
    question = _("How does it compare with other models of its class?")
    return [*_verdict(scope, "model", model.pk, question), *open_findings(scope, user)]
