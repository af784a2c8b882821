"""What the sections of a review share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.blocks.kinds import Block, Text, heading, joined
from fleet.indicators.figures import records_url
from fleet.reports.models import FailureAct, Status
from fleet.review.period import Period
from fleet.standby.schedule import items_of
from fleet.web.numbers import whole
from fleet.web.tables import Table

MOST_LISTED = 8


def section(title: StrOrPromise, clauses: StrOrPromise, *sentences: StrOrPromise) -> list[Block]:
    serves = _("Serves: %(clauses)s.") % {"clauses": clauses}
    return [heading(title), Text(serves, "muted"), Text(joined(sentences))]


def opened(period: Period, **filters: object) -> str:
    return records_url(period.scope.selection.where(filters))


def not_yet_accepted(period: Period) -> str:
    waiting = FailureAct.objects.filter(
        position__in=items_of(period.scope),
        date__range=(period.start, period.end),
        kind=FailureAct.Kind.FAILURE,
        status__in=[Status.SUBMITTED, Status.RETURNED],
        replaces=None,
    ).count()
    text = _("Failure reports not yet accepted, and so not counted: %(count)s.")
    return text % {"count": whole(waiting)} if waiting else ""


def worst(table: Table[Any], most: int = MOST_LISTED) -> list[Block]:
    """The first rows of a table that is sorted worst first. Nothing if it has none."""
    rows: Sequence[Any] = list(table.rows)
    more = _("The first %(shown)s of %(all)s are listed.") % {"shown": most, "all": whole(len(rows))}
    listed: list[Block] = [replace(table, rows=rows[:most], plain=True)] if rows else []
    return [*listed, Text(more, "muted")] if rows[most:] else listed
