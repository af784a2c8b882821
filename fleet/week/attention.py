"""What needs somebody's attention on a scope's ships, each with its next step."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.accounts.models import User
from fleet.analysis import findings, wording
from fleet.analysis.models import Finding
from fleet.analysis.parameters import page_address
from fleet.blocks.kinds import Block, Links, Text, heading
from fleet.indicators.overhauls import coming_overhauls
from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.register.money import company_currency
from fleet.reports.models import CorrectiveAction, FailureAct, Status, TechnicalReport
from fleet.reports.receipts import Standing, receipts, reporting_ships
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import Scope
from fleet.spares.models import Store
from fleet.spares.plan import lacking_aboard, plan
from fleet.spares.running_out import running_out
from fleet.spares.ship_wording import shortage_sentence, shortages
from fleet.spares.stores import store_of, store_url
from fleet.standby.outage_list import warnings
from fleet.standby.schedule import items_of
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table

NEW_FOR = timedelta(days=7)
OVERHAULS_AHEAD = timedelta(days=90)
MOST_FINDINGS = 5
MOST_NAMED = 3


class Matter(NamedTuple):
    tone: str
    text: str
    step: str
    url: str


def _named(text: str, names: list[str]) -> str:
    return f"{text % {'count': whole(len(names))}} {', '.join(names[:MOST_NAMED])}{'…' * (len(names) > MOST_NAMED)}"


def _of_critical_equipment(scope: Scope) -> Iterator[Matter]:
    url = f"{reverse('standby:critical')}?{scope.selection.query_string()}"
    for text, tone in warnings(items_of(scope)):
        yield Matter(tone, text, _("Ask the ship"), url)


def _of_documents(scope: Scope) -> Iterator[Matter]:
    ships, today = Ship.objects.filter(pk__in=scope.ship_ids), timezone.localdate()
    acts = FailureAct.objects.filter(position__ship__in=ships, status=Status.SUBMITTED).count()
    reports = TechnicalReport.objects.filter(ship__in=ships, status=Status.SUBMITTED).count()
    if acts or reports:
        text = _("Waiting for review: acts %(acts)s, reports %(reports)s.")
        yield Matter(
            "", text % {"acts": whole(acts), "reports": whole(reports)}, _("Review them"), reverse("reporting:inbox")
        )
    rows = receipts(reporting_ships(ships), [Quarter.containing(today) - 1])
    if late := [cell.ship.label for (cell,) in rows if cell.standing == Standing.MISSING]:
        text = _named(_("Reports overdue for the last quarter: %(count)s."), late)
        yield Matter("warn", text, _("Send a reminder"), reverse("reporting:receipts"))
    actions = CorrectiveAction.objects.filter(closed_on=None, due__lt=today)
    if scope.selection["ship"]:
        actions = actions.filter(Q(act__position__ship__in=ships) | Q(finding__ship__in=ships))
    if count := actions.count():
        text = _("Corrective actions overdue: %(count)s.") % {"count": whole(count)}
        yield Matter("warn", text, _("Ask their owners"), reverse("reporting:actions"))


def _of_spares(scope: Scope) -> Iterator[Matter]:
    for store in Store.objects.all():
        if store.dataset_id not in scope.dataset_ids:
            continue
        planned, url = plan(store), store_url(store, "plan")
        if shortages(planned):
            yield Matter("bad", shortage_sentence(planned), _("Move or order"), url)
        if parts := [cover.line.label for cover in running_out(planned) if cover.risk >= 0.5]:
            text = _named(_("Parts likely to run out before an order could arrive: %(count)s."), parts)
            yield Matter("warn", text, _("Move or order"), url)


def _of_spares_aboard(scope: Scope) -> Iterator[Matter]:
    for ship in Ship.objects.filter(pk__in=scope.ship_ids):
        if parts := [line.label for line in lacking_aboard(store_of(ship.dataset_id, make=False), ship)]:
            text = _named(_("Critical spares lacking on board: %(count)s."), parts)
            yield Matter("bad", text, _("Move or order"), reverse("spares:ship", args=[ship.pk]))


def _of_overhauls(scope: Scope) -> Iterator[Matter]:
    """One reading of the fleet's overhauls serves the pages of all its ships and makes."""
    fleet = scope.fleet_wide().grouped_by("model")
    dated = remembered(
        fleet, "overhauls due", lambda: [(d.ship_id, d.model_id, d.day) for d in coming_overhauls(fleet) if d.day]
    )
    horizon, ships, models = timezone.localdate() + OVERHAULS_AHEAD, set(scope.ship_ids), scope.model_ids
    if count := sum(
        day <= horizon and ship in ships and (models is None or model in models) for ship, model, day in dated
    ):
        text = _("Overhauls due within 90 days, or past due, by the intervals kept so far: %(count)s.")
        yield Matter("", text % {"count": whole(count)}, _("Plan them"), page_address("overhauls", scope.selection))


def matters(scope: Scope) -> Table[Matter]:
    """The gravest first. The shore store serves a fleet, so a chosen ship's list has only the spares that she lacks."""
    listed = [*_of_critical_equipment(scope), *_of_documents(scope), *_of_overhauls(scope)]
    listed += _of_spares_aboard(scope) if scope.selection["ship"] else _of_spares(scope)
    return _table(listed)


def equipment_matters(scope: Scope) -> list[Block]:
    """For a make or a model, which has no reports or stores of its own."""
    listed = [*_of_critical_equipment(scope), *_of_overhauls(scope)]
    return [heading(_("What needs attention")), _table(listed)] if listed else []


def _table(listed: list[Matter]) -> Table[Matter]:
    listed.sort(key=lambda matter: ("bad", "warn", "").index(matter.tone))
    columns: list[Column[Matter]] = [
        Column(_("What"), lambda matter: matter.text, tone=lambda matter: matter.tone),
        Column(_("Next step"), lambda matter: matter.step, link=lambda matter: matter.url),
    ]
    return Table("matters", columns, listed, _("Nothing is overdue or out of service."), plain=True)


def open_findings(scope: Scope, user: User) -> list[Block]:
    """This week's first, then those that would save most. A chosen ship's own, and critical ones, have a place too."""
    current = findings.findings_in(scope, user)
    unanswered, since = current.filter(acknowledged_at=None), timezone.now() - NEW_FOR
    kinds = [Q(ship__in=scope.ship_ids)] if scope.selection["ship"] else []
    kinds += [Q(first_found_at__gte=since), Q(first_found_at__lt=since), Q(critical=True)]
    rows = list(dict.fromkeys(finding for kind in kinds for finding in unanswered.filter(kind)[:MOST_FINDINGS]))
    currency = company_currency()
    columns: list[Column[Finding]] = [
        Column(_("Finding"), wording.sentence, link=Finding.get_absolute_url),
        Column(_("Could be saved"), lambda finding: wording.saving(finding, currency)),
        Column(_("First found"), lambda finding: finding.first_found_at.date()),
    ]
    blocks: list[Block] = [heading(_("Findings that nobody has answered"))]
    if findings.scan_pending():
        blocks.append(Text(_("The latest records are being scanned for findings."), "muted"))
    if scope.selection["ship"] and any(finding.ship_id is None for finding in rows):
        blocks.append(
            Text(_("Those about a make or a model aboard, and their savings, are of the whole fleet."), "muted")
        )
    everything = f"{reverse('analysis:findings')}?{scope.selection.query_string()}"
    table = Table("findings", columns, rows, _("There is none."), plain=True)
    return [*blocks, table, Links([(_("All findings"), everything)])]
