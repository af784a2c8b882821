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
    ANALYSIS = _("Analysis")
    SPARES = _("Spares")
    ENGINEERING = _("Standards")
    REGISTER = _("Register")
    ADMINISTRATION = _("Administration")


@dataclass(frozen=True)
class Link:
    section: Section
    label: StrOrPromise
    route: str
    roles: Collection[str] | None = None  # None is every role
    order: int = 50

    @cached_property
    def url(self) -> str:
        return reverse(self.route)


@cache
def _links() -> list[Link]:
    links = [link for module in app_modules("navigation") for link in getattr(module, "LINKS", [])]
    return sorted(links, key=lambda link: link.order)


def links_for(role: str) -> list[Link]:
    return [link for link in _links() if link.roles is None or role in link.roles]


def navigation(request: HttpRequest) -> dict[str, Any]:
    role = getattr(getattr(request, "user", None), "role", None)
    if role is None:
        return {}
    allowed = links_for(role)
    menus = [(section.value, [link for link in allowed if link.section is section]) for section in Section]
    above = [
        link for link in allowed if link.url == request.path or (link.url != "/" and request.path.startswith(link.url))
    ]
    return {
        "menus": [(label, links) for label, links in menus if links],
        "current_link": max(above, key=lambda link: len(link.url), default=None),
    }
