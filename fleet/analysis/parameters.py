"""The options of an analysis, read from its address."""

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite

from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Option
from fleet.indicators.figures import Indicator, indicators
from fleet.register.models import TimeBasis
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS, Selection


def page_address(slug: str, selection: Selection, **options: str) -> str:
    """The dashboard page of an analysis."""
    return f"/dashboards/{slug}?{selection.where(options).query_string()}".removesuffix("?")


def chosen(
    query: QueryDict,
    name: str,
    label: StrOrPromise,
    choices: Mapping[str, StrOrPromise],
    usual: str | None = None,
    *,
    lenient: bool = False,
) -> Option:
    """The usual choice or else the first, unless the address names another.

    `lenient` is for choices that depend on the filters, where a change of filter may leave the address behind.
    """
    usual = usual or next(iter(choices))
    value = query.get(name) or usual
    if value not in choices and not lenient:
        raise ValidationError(_("%(filter)s: nothing is known as “%(value)s”.") % {"filter": label, "value": value})
    return Option(name, label, value if value in choices else usual, choices)


def time_basis_of(scope: Scope, query: QueryDict) -> tuple[Scope, Indicator, list[Option]] | None:
    """The scope on one time basis, its total, and the choice of basis if it has both. None if it has no hours."""
    rows = {row.time_basis: row for row in indicators(scope) if row.rate}
    if not rows:
        return None
    option = chosen(query, "basis", FILTERS["time_basis"], {name: TimeBasis(name).label for name in rows}, lenient=True)
    row = rows[option.value]
    return on_basis(scope, row), row, [option] if len(rows) > 1 else []


def on_basis(scope: Scope, row: Indicator) -> Scope:
    return replace(scope, time_bases={row.time_basis}, selection=row.selection)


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
