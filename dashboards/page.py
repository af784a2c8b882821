"""A dashboard page is a module of `dashboards.pages` with a `PAGE`, or with several as `PAGES`."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from django.http import HttpRequest, QueryDict
from django_stubs_ext import StrOrPromise

from dashboards.navigation import LINKS
from fleet.accounts.models import User
from fleet.rollups.scope import Scope
from fleet.rollups.selection import Selection
from fleet.web.navigation import Link

PREFIX = "/dashboards/"
USUAL_FILTERS = ("dataset", "ship", "class", "manufacturer", "model", "part", "critical", "consequence", "from", "to")


def page_url(slug: str, selection: Selection) -> str:
    return f"{PREFIX}{slug}?{selection.query_string()}".removesuffix("?")


@dataclass(frozen=True)
class Visit:
    """What a page is drawn for."""

    user: User
    scope: Scope
    path: str
    query: QueryDict
    request: HttpRequest


@dataclass(frozen=True)
class Page:
    slug: str
    draw: Callable[[Visit], list[Any]]
    filters: Sequence[str] = USUAL_FILTERS
    method: Sequence[StrOrPromise] = ()  # paragraphs, folded away at the foot
    printable: bool = False  # is in `fleet.analysis.catalogue`, so has a PDF and a workbook

    @property
    def entry(self) -> Link:
        return next(link for link in LINKS if link.url == PREFIX + self.slug)


@cache
def pages() -> dict[str, Page]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent / "pages")])
    loaded = [import_module(f"dashboards.pages.{module.name}") for module in modules]
    found = [page for module in loaded for page in getattr(module, "PAGES", None) or [module.PAGE]]
    return {page.slug: page for page in found}
