"""One search over ships, equipment, makers, parts, acts and pages, within what the user may see."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.accounts.models import OFFICE, User
from fleet.accounts.scoping import visible
from fleet.register.models import EquipmentModel, Manufacturer, Part, Position, Ship
from fleet.register.names import name_key
from fleet.reports.models import FailureAct, Status
from fleet.web.navigation import links_for
from fleet.web.numbers import shown

MOST_OF_A_KIND = 15
MOST_WORDS = 6


class Hit(NamedTuple):
    kind: str
    title: str
    url: str
    detail: str = ""


def _having(words: list[str], *fields: str) -> Q:
    """Each word is in some field."""
    return Q(*(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR) for word in words))


def search(text: str, user: User) -> Iterator[Hit]:
    if not (words := name_key(text.replace("\0", " ")[:200]).split()[:MOST_WORDS]):
        return
    most = slice(MOST_OF_A_KIND)
    for link in links_for(user.role):
        if all(word in name_key(str(link.label)) for word in words):
            yield Hit(_("Page"), str(link.label), link.url, str(link.section.value))
    for ship in visible(Ship.objects.filter(_having(words, "key")), user)[most]:
        yield Hit(_("Ship"), ship.label, ship.get_absolute_url())
    if user.role in OFFICE:
        for maker in Manufacturer.objects.filter(_having(words, "key"))[most]:
            yield Hit(_("Manufacturer"), maker.name, maker.get_absolute_url(), maker.country)
        models = EquipmentModel.objects.filter(_having(words, "key", "manufacturer__key")).exclude(name="")
        for model in models.select_related("manufacturer")[most]:
            yield Hit(_("Model"), model.name, model.get_absolute_url(), str(model.manufacturer or ""))
        for part in Part.objects.filter(_having(words, "key", "part_number"))[most]:
            yield Hit(_("Part"), part.name, reverse("spares:part", args=[part.pk]), part.part_number)
    items = visible(Position.objects.filter(_having(words, "key", "name", "ship__key")), user)
    for item in items.select_related("ship").order_by("ship__key", "key")[most]:
        yield Hit(_("Item"), str(item), item.get_absolute_url(), item.name)
    acts = FailureAct.objects.exclude(status__in=[Status.DRAFT, Status.SUPERSEDED])
    acts = acts.filter(_having(words, "number", "order", "description", "part", "position__key", "position__ship__key"))
    for act in visible(acts, user).select_related("position__ship").order_by("-pk")[most]:
        title = f"{act.position}, {shown(act.date)} {act.number}"
        yield Hit(_("Failure act"), title, act.get_absolute_url(), act.description[:120] or act.part)
