"""One search over ships, equipment, makers, parts, acts and pages, within what the user may see."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import F, Max, Q, TextField, Value
from django.db.models.functions import Concat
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
LATEST_ACTS = 20_000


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
    for act in _acts(words, user):
        title = f"{act.position}, {shown(act.date)} {act.number}"
        yield Hit(_("Failure act"), title, act.get_absolute_url(), act.description[:120] or act.part)


def _acts(words: list[str], user: User) -> list[FailureAct]:
    """The latest first. The older acts are read only if the latest have too few, and then in one pass."""
    text = Concat(
        "number", Value(" "), "order", Value(" "), "description", Value(" "), "part", output_field=TextField()
    )
    acts = visible(FailureAct.objects.exclude(status__in=[Status.DRAFT, Status.SUPERSEDED]), user).alias(text=text)
    for word in words:
        on_items = Q(position__in=Position.objects.filter(_having([word], "key", "ship__key")))
        acts = acts.filter(on_items | Q(text__iregex=re.escape(word)))
    older = (FailureAct.objects.aggregate(last=Max("pk"))["last"] or 0) - LATEST_ACTS
    acts = acts.prefetch_related("position__ship")
    found: list[FailureAct] = list(acts.filter(pk__gt=older).order_by("-pk")[:MOST_OF_A_KIND])
    if older > 0 and len(found) < MOST_OF_A_KIND:
        # Ordered by an expression, so that the database does not walk the index back through every act.
        found += acts.filter(pk__lte=older).order_by(-F("pk"))[: MOST_OF_A_KIND - len(found)]
    return found
