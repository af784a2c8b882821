"""The recurring faults of a selection, as a page of their own and as a chart for other pages."""

from collections.abc import Sequence

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis.faults.figures import FaultRow, Faults, add_trends, recurring_faults
from fleet.analysis.parameters import page_address
from fleet.analysis.shares import MOST_BARS, share_text
from fleet.blocks.kinds import Bar, Bars, Block, Links, Text, Verdict, heading, joined, notice
from fleet.indicators.costs import money_columns
from fleet.methods.summary import share
from fleet.rollups.scope import Scope
from fleet.web.numbers import percent, whole
from fleet.web.tables import Column, Table

TITLE = _("Recurring faults")
TRENDS = {"rising": _("rising"), "falling": _("falling"), "steady": _("no change shown"), None: _("too few to tell")}
METHOD = _(
    "Failures are grouped by the part and the symptom that their descriptions name, through typing errors, "
    "abbreviations and word order, in English and Russian. No codes are used. Failures with no hours reported are "
    "included. The trend sets the later half of the period against the earlier, hour for hour, and allows for "
    "testing many groups at once."
)


def chart(faults: Faults) -> Bars:
    bars = [
        Bar(row.name, count, f"{whole(count)} · {percent(count / faults.failures)}", row.records_url)
        for row in faults.rows[:MOST_BARS]
        for count in [row.total.failures]
    ]
    return Bars("faults", _("By their descriptions"), bars, _("Failures, and their share"))


def table(scope: Scope, faults: Faults, page_size: int) -> Table[FaultRow]:
    add_trends(scope, faults.rows)
    columns: list[Column[FaultRow]] = [
        Column(_("Fault"), lambda row: row.name, link=lambda r: r.page_url if scope.sees_fleet else r.records_url),
        Column(_("Failures"), lambda row: row.total.failures, link=lambda row: row.records_url, numeric=True),
        Column(
            _("Share (90 % interval)"),
            lambda row: row.total.failures / faults.failures,
            lambda row: share_text(share(row.total.failures, faults.failures)),
            numeric=True,
        ),
        Column(_("Ships"), lambda row: len(row.ships), numeric=True),
        *money_columns(faults.rows, lambda row: row.total, lambda row: row.records_url),
        Column(_("Trend"), lambda row: str(TRENDS[row.trend]), tone=lambda row: "bad" if row.trend == "rising" else ""),
    ]
    return Table("recurring", columns, faults.rows, page_size=page_size)


def _coverage(faults: Faults) -> str:
    grouped = sum(row.total.failures for row in faults.rows)
    text = gettext("Failures in these groups: %(grouped)s of %(all)s.")
    lacking = gettext("With no description: %(count)s.") % {"count": whole(faults.undescribed)}
    return joined(
        [text % {"grouped": whole(grouped), "all": whole(faults.failures)}, lacking * bool(faults.undescribed)]
    )


def _waiting(faults: Faults) -> list[Block]:
    text = gettext("Descriptions still being read: %(count)s. Open the page again in a minute.")
    return [notice(text % {"count": whole(faults.unread)})] if faults.unread else []


def section(scope: Scope, opening: Sequence[Block] = ()) -> list[Block]:
    """For another page. Nothing if no fault recurs."""
    faults = recurring_faults(scope)
    if not faults.rows:
        return []
    return [
        heading(TITLE),
        *opening,
        *_waiting(faults),
        table(scope, faults, page_size=5),
        Text(_coverage(faults), "muted"),
        Links([(_("All recurring faults"), page_address("faults", scope.selection))]),
        Text(METHOD, "method"),
    ]


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    faults = recurring_faults(scope)
    if not faults.rows:
        empty = _(
            "No fault recurs in this selection's descriptions. Widen it, or import the job history with its texts."
        )
        return [*_waiting(faults), Text(empty, "empty")]
    first = faults.rows[0]
    headline = gettext("The commonest fault is “%(name)s”: %(count)s of %(all)s failures") % {
        "name": first.name,
        "count": whole(first.total.failures),
        "all": whole(faults.failures),
    }
    listing = table(scope, faults, page_size=10)
    rising = [f"“{row.name}”" for row in faults.rows if row.trend == "rising"][:3]
    warning = gettext("Growing commoner: %(names)s.") % {"names": ", ".join(rising)} if rising else ""
    return [
        *_waiting(faults),
        Verdict("", headline, joined([warning, _coverage(faults)])),
        chart(faults),
        listing,
        Text(METHOD, "method"),
    ]
