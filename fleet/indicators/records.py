"""The page behind every figure: its acts and its hours."""

from dataclasses import replace
from datetime import date
from math import inf
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from fleet.accounts.access import RoleView, signed_in
from fleet.indicators.costs import job_columns
from fleet.indicators.figures import Indicator, indicators, missing_quarters, totals
from fleet.indicators.wording import caveats, chosen_filters, indicator_table, scope_notes, sentence
from fleet.methods.exposure import Period
from fleet.register.changes import stale_ship_ids
from fleet.register.models import Position
from fleet.reports.models import MaintenanceRecord
from fleet.reports.parts_used import parts_text
from fleet.rollups.models import Counting, FailureFact, WorkFact
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import OWN, Scope, resolve
from fleet.rollups.selection import APART, Selection
from fleet.rollups.tally import Dimension, tally_planned, unit_periods
from fleet.web.numbers import shown, whole
from fleet.web.tables import Column, Table

TEMPLATE = "indicators/records.html"
MOST_ITEMS_WITH_PERIODS = 25
MOST_ITEMS_LISTED = 1000


class RecordsView(RoleView):
    def get(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        try:
            scope = resolve(Selection.from_query(request.GET), user)
        except ValidationError as error:
            return render(request, TEMPLATE, {"errors": error.messages}, status=400)
        by, heading = _finest_grouping(scope)
        items = indicators(_as_counted(scope), by)
        missing = missing_quarters(scope)
        few = by == "item" and len(items) <= MOST_ITEMS_WITH_PERIODS
        context = {
            "chosen": chosen_filters(scope),
            "refreshing": stale_ship_ids(user),
            "answers": [
                (sentence(row), caveats(row), [shown(q) for q in missing.get((row.time_basis, None), [])])
                for row in (indicators(scope) if by == "class" else totals(scope, items))
            ],
            "notes": scope_notes(scope),
            "acts": acts_table(scope),
            "jobs": None if scope.of_one_kind else jobs_table(scope),
            "by_item": by == "item",
            "items": indicator_table(items, heading, name="items"),
            "periods": _periods_table(scope, items) if few else None,
        }
        return render(request, TEMPLATE, context)


def _as_counted(scope: Scope) -> Scope:
    """So that the items add up to the figure: where that leaves a component's failure to it, they do too."""
    has_components = (
        scope.levels == OWN and Position.objects.filter(ship__in=scope.ship_ids).exclude(parent=None).exists()
    )
    return replace(scope, selection=scope.selection.where({"components": APART})) if has_components else scope


def _finest_grouping(scope: Scope) -> tuple[Dimension, str]:
    """A wide selection is opened a step at a time: by ship, then by class, then by item."""
    if scope.installations()[: MOST_ITEMS_LISTED + 1].count() > MOST_ITEMS_LISTED:
        if len(scope.ship_ids) > 1:
            return "ship", _("Ship")
        if not scope.selection["class"]:
            return "class", _("Class")
    return "item", _("Item")


def marked(text: str, estimated: bool) -> str:
    return f"≈ {text}" if estimated else text


def acts_table(scope: Scope) -> Table[FailureFact]:
    def counting(fact: FailureFact) -> str:
        per_item = scope.parts_per_item
        if fact.counting == Counting.COUNTED and per_item is not None and fact.model_id not in per_item:
            return _("left out: the model does not list this part")
        return " ".join([fact.get_counting_display(), fact.act.ruled_out_reason]).strip()

    columns: list[Column[FailureFact]] = [
        Column(
            _("Date"),
            lambda fact: fact.date,
            text=lambda fact: marked(shown(fact.date), fact.date_estimated and fact.date is not None),
            order_by="date",
            numeric=True,
        ),
        Column(
            _("Item"),
            lambda fact: fact.act.component or fact.act.position,
            link=lambda fact: (fact.act.component or fact.act.position).get_absolute_url(),
            order_by="act__position",
        ),
        Column(
            _("Act"),
            lambda fact: fact.act.number,
            text=lambda fact: fact.act.number or _("view"),
            link=lambda fact: fact.act.get_absolute_url(),
        ),
        Column(
            _("Item's hours"),
            lambda fact: fact.hours_at_failure,
            text=lambda f: marked(whole(f.hours_at_failure), f.hours_estimated and f.hours_at_failure is not None),
            numeric=True,
            order_by="hours_at_failure",
        ),
        Column(_("Failures"), lambda fact: fact.count, numeric=True, order_by="count"),
        Column(_("Part"), lambda fact: f"{fact.act.part} {fact.act.part_position}".strip(), order_by="act__part_key"),
        Column(_("Consequence"), lambda fact: fact.act.consequence.name if fact.act.consequence else None),
        Column(_("Restoration, h"), lambda fact: fact.restoration_hours, numeric=True, order_by="restoration_hours"),
        *job_columns(lambda fact: fact.act),
        Column(_("Description"), lambda fact: fact.act.description),
        Column(_("In the figures"), counting, tone=lambda fact: "" if fact.counting == Counting.COUNTED else "warn"),
    ]
    facts = (
        scope.facts()
        .select_related("act__position__ship", "act__component__ship", "act__consequence")
        .order_by("-date", "act")
    )
    by_quarter = scope.facts().values_list("quarter").annotate(acts=Count("*"))
    sizes = remembered(scope, "acts by quarter", lambda: dict(by_quarter))
    return Table("failures", columns, facts, _("No failures are recorded for this selection."), runs=_runs(sizes))


def _runs(sizes: dict[int | None, int]) -> list[tuple[Q, int]]:
    """From the rows in each quarter: the latest first, and the undated where the database puts them."""
    undated = inf if connection.features.nulls_order_largest else -inf
    return [(Q(quarter=index), sizes[index]) for index in sorted(sizes, key=lambda index: -(index or undated))]


def jobs_table(scope: Scope) -> Table[WorkFact] | None:
    if not (by_quarter := tally_planned(scope, ["quarter"], MaintenanceRecord.Kind.values)):
        return None
    columns: list[Column[WorkFact]] = [
        Column(_("Date"), lambda fact: fact.date, order_by="date", numeric=True),
        Column(
            _("Item"),
            lambda fact: fact.record.component or fact.record.position,
            link=lambda fact: (fact.record.component or fact.record.position).get_absolute_url(),
            order_by="record__position",
        ),
        Column(_("Work order"), lambda fact: fact.record.order),
        Column(_("Kind"), lambda fact: fact.record.get_kind_display(), order_by="kind"),
        Column(_("Work done"), lambda fact: fact.record.work),
        Column(_("Result"), lambda fact: fact.record.get_result_display()),
        Column(_("Parts used"), lambda fact: parts_text(fact.record.parts_used)),
        *job_columns(lambda fact: fact.record),
    ]
    facts = scope.indexed_works().select_related("record__position__ship", "record__component__ship")
    runs = _runs({index: jobs.failures for (index,), jobs in by_quarter.items()})
    return Table("jobs", columns, facts.order_by("-date", "record"), page_size=15, runs=runs)


def _periods_table(scope: Scope, items: list[Indicator]) -> Table[Any]:
    labels = {row.group.id: row.group.label for row in items if row.tally.reported}
    rows = [
        (labels[unit_id], share)
        for unit_id, period in unit_periods(scope)
        if unit_id in labels and (share := period.within(scope.start or date.min, scope.end or date.max))
    ]
    columns: list[Column[tuple[str, Period]]] = [
        Column(_("Item"), lambda row: row[0]),
        Column(_("From"), lambda row: row[1].start),
        Column(_("To"), lambda row: row[1].end),
        Column(
            _("Item's hours"),
            lambda row: row[1].hours,
            text=lambda row: marked(whole(row[1].hours), row[1].estimated),
            numeric=True,
        ),
    ]
    return Table("periods", columns, rows, empty=_("No hours are reported for this selection."))
