"""A ship's own page: which report is due when, and what it still lacks."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.accounts.models import Role
from fleet.accounts.scoping import visible
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reporting import tables
from fleet.reporting.onboard import links
from fleet.reporting.onboard.drafts import CrewView, Note
from fleet.reports import review
from fleet.reports.content import Content
from fleet.reports.models import ClaimState, CorrectiveAction, FailureAct, Status, TechnicalReport
from fleet.reports.models.documents import EDITABLE
from fleet.reports.receipts import Receipt, Standing, due_date, receipts, reporting_ships, watched_quarters
from fleet.reports.report_checks import report_findings
from fleet.reports.surroundings import Surroundings, hours_in, load_surroundings
from fleet.web.numbers import shown
from fleet.web.tables import Column, Table


@dataclass
class Card:
    report: TechnicalReport
    answer: str
    tone: str
    missing: list[Note]
    reminded: object

    @property
    def url(self) -> str:
        return links.of_form(self.report) if self.report.is_editable else self.report.get_absolute_url()

    @property
    def workbook_url(self) -> str:
        return links.of_quarter("workbook", self.report)


def _answer(report: TechnicalReport) -> tuple[str, str]:
    due, today = due_date(report.quarter), timezone.localdate()
    days = abs((due - today).days)
    values = {"day": shown(due), "days": days}
    if report.status == Status.RETURNED:
        return _("Put it right and send it again."), "bad"
    if report.status == Status.SUBMITTED:
        return _("It is with the office. Nothing is missing."), "good"
    if report.status == Status.ACCEPTED:
        return _("The office has accepted it."), "good"
    if report.revision > 1:
        return _("Its correction has not been sent."), "warn"
    if today > due:
        return ngettext(
            "It was due on %(day)s, %(days)d day ago.", "It was due on %(day)s, %(days)d days ago.", days
        ) % values, "bad"
    if today == due:
        return _("It is due today."), "warn"
    return ngettext(
        "It is due on %(day)s, in %(days)d day.", "It is due on %(day)s, in %(days)d days.", days
    ) % values, ""


def _missing(report: TechnicalReport, around: Surroundings) -> list[Note]:
    content, form = Content.of(report), links.of_form(report)
    findings = [*review.unfinished_acts(around), *report_findings(report, content, around)]
    notes = [Note(found.tone, found.message, links.of_finding(found) or form) for found in findings]
    if report.typed:
        notes.insert(0, Note("bad", _("Some entries in the form are unfinished or cannot be read."), form))
    if report.pk is None and all(hours_in(ledger, around.quarter) is None for ledger in around.ledgers.values()):
        count = len(around.items)
        start = [
            Note("", ngettext("The hours of %(count)d item", "The hours of %(count)d items", count) % {"count": count}),
            Note("", _("The chief engineer's signature")),
        ]
        return start + [note for note in notes if note.url != form]
    return notes


def _cards(ship: Ship, row: list[Receipt]) -> list[Card]:
    """The current quarter, after any earlier one that still needs the ship."""
    unfinished = {report.quarter_index: report for report in ship.reports.filter(status__in=EDITABLE)}
    owed = {
        cell.quarter.index: cell.report or TechnicalReport(ship=ship, quarter_index=cell.quarter.index)
        for cell in row
        if cell.standing in (Standing.MISSING, Standing.AWAITED) or cell is row[-1]
    }
    reports = [report for _index, report in sorted((owed | unfinished).items())]
    reminded = dict(ship.reminders.values_list("quarter_index").annotate(Max("date")))
    return [
        Card(
            report,
            *_answer(report),
            _missing(report, around) if report.is_editable else [],
            None if report.received_on else reminded.get(report.quarter_index),
        )
        for report, around in zip(reports, load_surroundings(reports), strict=True)
    ]


def _earlier(row: list[Receipt]) -> Table[Receipt]:
    columns: list[Column[Receipt]] = [
        Column(
            _("Quarter"),
            lambda cell: str(cell.quarter),
            text=lambda cell: shown(cell.quarter),
            link=lambda cell: cell.report.get_absolute_url() if cell.report else None,
        ),
        Column(_("Status"), lambda cell: cell.report.get_status_display() if cell.report else cell.standing.label),
        Column(_("Received"), lambda cell: cell.received_on),
        Column(_("Acts"), lambda cell: cell.acts, numeric=True),
    ]
    cells = [cell for cell in reversed(row[:-1]) if cell.report or cell.standing != Standing.NOT_EXPECTED]
    return Table("reports", columns, cells, _("No earlier report is on record."))


class ShipHome(CrewView):
    def get(self, request: HttpRequest, ship_id: int | None = None) -> HttpResponse:
        if ship_id is not None:
            return self.page(self.ship())
        ships = list(visible(Ship.objects.all(), self.user))
        if len(ships) == 1:
            return self.page(ships[0])
        current = [Quarter.containing(timezone.localdate()) - back for back in (1, 0)]
        rows = receipts(visible(reporting_ships(Ship.objects.all()), self.user), current)
        columns: list[Column[list[Receipt]]] = [
            Column(
                _("Ship"),
                lambda row: row[0].ship.label,
                link=lambda row: reverse("reporting:ship", args=[row[0].ship.pk]),
            ),
            Column(shown(current[0]), lambda row: _standing(row[0])),
            Column(shown(current[1]), lambda row: _standing(row[1])),
        ]
        empty = _("No ship with equipment is yours yet. The office adds ships, their equipment and their crews.")
        context = {"title": _("Choose the ship to report for"), "table": Table("ships", columns, rows, empty)}
        return render(request, "web/list_page.html", context)

    def page(self, ship: Ship) -> HttpResponse:
        context: dict[str, Any] = {"ship": ship}
        if ship.positions.exists():
            (row,) = receipts(Ship.objects.filter(pk=ship.pk), watched_quarters())
            followed = (
                Q(status__in=[*EDITABLE, Status.SUBMITTED])
                | Q(times_expected=True, ruled_out_reason="")
                | Q(claim_state__in=[ClaimState.OPEN, ClaimState.LODGED])
            )
            acts = FailureAct.objects.filter(followed, position__ship=ship, corrections=None)
            listed = acts.select_related("position", "symptom").order_by("-date", "-pk")
            actions = CorrectiveAction.objects.filter(act__position__ship=ship, closed_on=None)
            context |= {
                "cards": _cards(ship, row),
                "acts": tables.act_table(listed, _("No act is waiting for you, for the office or for a repair.")),
                "actions": actions.select_related("act__position", "owner").order_by("due"),
                "earlier": _earlier(row),
            }
            if self.user.role == Role.CREW:
                forms = [card.url for card in context["cards"][-2:] if card.report.is_editable]
                routes = [reverse(f"reporting:{name}", args=[ship.pk]) for name in ("ship", "act-item", "act-blank")]
                context |= {"kept_pages": ["/", *routes, *forms], "now": timezone.now()}
        return render(self.request, "reporting/onboard/home.html", context)


def _standing(cell: Receipt) -> str:
    return cell.report.get_status_display() if cell.report else str(cell.standing.label)
