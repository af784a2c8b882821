"""The options of an analysis, read from its address."""

from collections.abc import Mapping
from math import isfinite

from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.analysis.blocks import Option
from fleet.rollups.selection import Selection


def page_address(slug: str, selection: Selection, **options: str) -> str:
    """The dashboard page of an analysis."""
    return f"/dashboards/{slug}?{selection.where(options).query_string()}".removesuffix("?")


def chosen(query: QueryDict, name: str, label: StrOrPromise, choices: Mapping[str, StrOrPromise]) -> Option:
    """The first of the choices, unless the address names another."""
    value = query.get(name) or next(iter(choices))
    if value not in choices:
        raise ValidationError(_("%(filter)s: nothing is known as “%(value)s”.") % {"filter": label, "value": value})
    return Option(name, label, value, choices)


def hours(query: QueryDict, name: str, label: StrOrPromise, *, most: int) -> float | None:
    if not (text := query.get(name, "").strip()):
        return None
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = 0
    if not (isfinite(number) and 0 < number <= most):
        message = _("%(filter)s: “%(value)s” is not a number of hours above 0 and up to %(most)d.")
        raise ValidationError(message % {"filter": label, "value": text, "most": most})
    return number
