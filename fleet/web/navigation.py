"""The navigation bar, gathered from each app's `navigation.LINKS`."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.web.discovery import app_modules


class Section(Enum):
    WEEK = _("This week")
    REPORTS = _("Reports")
    COMPARE = _("Compare")
    ANALYSIS = _("Analysis")
    SPARES = _("Spares")
    ENGINEERING = _("Standards")
    REGISTER = _("Register")
    ADMINISTRATION = _("Administration")  # in the menu under the user's name


class Group(Enum):
    """A heading within a menu, over the links next in order that share it."""

    BUYING = _("Before ordering")
    FAILURES = _("What fails")
    UPKEEP = _("What it costs")
    OWN = _("Your own")
    GENSETS = _("Gensets")
    DESIGN = _("At the design stage")
    DATA = _("Keeping the data")


@dataclass(frozen=True)
class Link:
    section: Section
    label: StrOrPromise
    route: str
    roles: Collection[str] | None = None  # None is every role
    order: int = 50
    group: Group | None = None
    args: tuple[str, ...] = ()

    @cached_property
    def url(self) -> str:
        return reverse(self.route, args=self.args)

    def allows(self, role: str) -> bool:
        return self.roles is None or role in self.roles


@cache
def _links() -> list[Link]:
    links = [link for module in app_modules("navigation") for link in getattr(module, "LINKS", [])]
    return sorted(links, key=lambda link: link.order)


def links_for(role: str) -> list[Link]:
    return [link for link in _links() if link.allows(role)]


def navigation(request: HttpRequest) -> dict[str, Any]:
    role = getattr(getattr(request, "user", None), "role", None)
    if role is None:
        return {}
    allowed = links_for(role)
    menus = {section: [link for link in allowed if link.section is section] for section in Section}
    above = [
        link for link in allowed if link.url == request.path or (link.url != "/" and request.path.startswith(link.url))
    ]
    return {
        "administration": menus.pop(Section.ADMINISTRATION),
        "menus": [(section.value, links) for section, links in menus.items() if links],
        "current_link": max(above, key=lambda link: len(link.url), default=None),
    }
