"""The receipt register as a grid of ships and quarters (RD 31.22.02-83, 3.1.2)."""

from datetime import date
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.generic import TemplateView

from fleet.accounts.access import RoleView
from fleet.accounts.models import OFFICE
from fleet.files import reading
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reports import receipts
from fleet.reports.drafting import quarter_fault
from fleet.reports.models import Status
from fleet.reports.models.acts import ShipPart
from fleet.reports.receipts import Receipt, Standing
from fleet.reports.reminders import last_reminders
from fleet.web.tables import Column, Table

MARKS = {Standing.ON_TIME: ("✓", "good"), Standing.LATE: ("!", "warn"), Standing.MISSING: ("✕", "bad")}
PART_NAMES = {str(part.value): part.label for part in ShipPart}
MOST_SHIPS_NAMED = 5
SHIPS_A_PAGE = 25


class GridCell(NamedTuple):
    receipt: Receipt
    text: str
    tone: str
    url: str
    parts: list[tuple[object, int]]
    progress: str
    reminded: date | None


def _url(receipt: Receipt) -> str:
    return receipt.report.get_absolute_url() if receipt.report and receipt.received_on else ""


def _cell(receipt: Receipt, reminded: date | None) -> GridCell:
    mark, tone = MARKS.get(receipt.standing, ("", "muted"))
    text = str(receipt.standing.label)
    if receipt.standing == Standing.LATE:
        days = receipt.days_late
        text = ngettext("%(days)d day late", "%(days)d days late", days) % {"days": days}
    report = receipt.report
    return GridCell(
        receipt,
        f"{mark} {text}".strip(),
        tone,
        _url(receipt),
        [(PART_NAMES.get(part, part), count) for part, count in sorted(receipt.acts_by_part.items())],
        report.get_status_display() if report and report.status != Status.ACCEPTED else "",
        reminded if receipt.standing == Standing.MISSING else None,
    )


def _log(rows: list[list[Receipt]]) -> Table[Receipt]:
    def of_part(part: ShipPart) -> Column[Receipt]:
        return Column(
            f"{part.value} {capfirst(part.label)}", lambda receipt: receipt.acts_by_part[str(part.value)], numeric=True
        )

    columns: list[Column[Receipt]] = [
        Column(_("Ship"), lambda receipt: receipt.ship.label),
        Column(_("Quarter"), lambda receipt: str(receipt.quarter), link=_url),
        Column(_("Due"), lambda receipt: receipt.due),
        Column(_("Received"), lambda receipt: receipt.received_on),
        Column(_("Status"), lambda r: str(r.standing.label), tone=lambda r: MARKS.get(r.standing, ("", ""))[1]),
        Column(_("Acts"), lambda receipt: receipt.acts, numeric=True),
        *map(of_part, ShipPart),
    ]
    listed = [receipt for row in rows for receipt in row if receipt.standing in MARKS]
    listed.sort(key=lambda receipt: (receipt.quarter, receipt.received_on or date.max), reverse=True)
    return Table("receipts", columns, listed, _("No report has been received or missed in these quarters."), 25)


def _answer(rows: list[list[Receipt]]) -> str:
    owing = [row[0].ship.label for row in rows if any(receipt.standing == Standing.MISSING for receipt in row)]
    if not owing:
        return _("No report is missing in these quarters.")
    names = ", ".join(owing[:MOST_SHIPS_NAMED]) + ("…" if len(owing) > MOST_SHIPS_NAMED else "")
    message = ngettext(
        "%(count)d ship owes a report: %(ships)s.", "%(count)d ships owe a report: %(ships)s.", len(owing)
    )
    return message % {"count": len(owing), "ships": names}


class ReceiptRegister(RoleView, TemplateView):
    read_roles = OFFICE
    template_name = "reporting/office/receipts.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        last = current = Quarter.containing(timezone.localdate())
        error = ""
        if text := self.request.GET.get("until"):
            try:
                error = quarter_fault(asked := reading.quarter(text))
                last = current if error else asked
            except ValueError as unreadable:
                error = str(unreadable)
        quarters = receipts.watched_quarters(last)[::-1]  # The latest first, where a phone shows it.
        rows = receipts.receipts(receipts.reporting_ships(Ship.objects.all()), quarters[::-1])
        reminded = last_reminders(quarters)
        owing_first = sorted(rows, key=lambda row: all(receipt.standing != Standing.MISSING for receipt in row))
        ships, log = Paginator(owing_first, SHIPS_A_PAGE).get_page(self.request.GET.get("ships")), _log(rows)
        if rows:
            drawn = [*(row[0] for row in ships), *log.chosen_page(self.request.GET)]
            drawn[0].counted.read(receipt.ship.pk for receipt in drawn)
        grid = [
            (row[0].ship, [_cell(r, reminded.get((r.ship.pk, r.quarter.index))) for r in reversed(row)])
            for row in ships
        ]
        return super().get_context_data(
            error=error,
            answer=_answer(rows),
            quarters=[(quarter, receipts.due_date(quarter)) for quarter in quarters],
            grid=grid,
            ships=ships,
            keep=f"until={last}&",
            earlier=quarters[-1] - 1,
            later=min(last + len(quarters), current) if last < current else None,
            log=log,
            **kwargs,
        )
