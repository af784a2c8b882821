"""The navigation bar, gathered from each app's `navigation.LINKS`."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.web.discovery import app_modules


class Section(Enum):
    DASHBOARDS = _("Dashboards")
    REPORTS = _("Reports")
    ANALYSIS = _("Analysis")
    SPARES = _("Spares")
    ENGINEERING = _("Engineering")
    REGISTER = _("Register")
    ADMINISTRATION = _("Administration")


@dataclass(frozen=True)
class Link:
    section: Section
    label: StrOrPromise
    route: str
    roles: Collection[str] | None = None  # None is every role
    order: int = 50

    @property
    def url(self) -> str:
        return reverse(self.route)


def navigation(request: HttpRequest) -> dict[str, Any]:
    role = getattr(getattr(request, "user", None), "role", None)
    if role is None:
        return {}
    links = [link for module in app_modules("navigation") for link in getattr(module, "LINKS", [])]
    allowed = sorted((x for x in links if x.roles is None or role in x.roles), key=lambda link: link.order)
    menus = [(section.value, [link for link in allowed if link.section is section]) for section in Section]
    return {"menus": [(label, items) for label, items in menus if items]}
