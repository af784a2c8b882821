"""Where the money and the off-hire go: a Pareto by ship, class, manufacturer and part."""

from typing import NamedTuple

from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis.parameters import chosen
from fleet.analysis.shares import MOST_BARS, shares
from fleet.analysis.verdicts import cost_tiles
from fleet.blocks.kinds import Bar, Bars, Beside, Block, Links, Options, Text, Tile, Verdict, heading
from fleet.indicators.costs import known_for, money_columns
from fleet.indicators.figures import records_url
from fleet.indicators.groups import groups
from fleet.register.money import company_currency
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import Dimension, Tally, tally_failures, tally_planned
from fleet.web.numbers import exact, money, percent, whole
from fleet.web.tables import Column, Table

OF_EQUIPMENT: tuple[Dimension, ...] = ("manufacturer", "class", "ship")
MEASURES = {"cost": _("Cost of failures"), "off_hire_hours": _("Off-hire")}
METHOD = _(
    "These are sums of the counted failures whose cost or off-hire is known; none is filled in. An amount is "
    "converted at the rate of its day, and one with no rate is unknown. A job's whole cost goes to its first part. "
    "More equipment costs more, so see the rankings for which is worse."
)


class Spending(NamedTuple):
    label: str
    failures: Tally
    planned: Tally
    records_url: str


def _spending(scope: Scope, by: Dimension) -> list[Spending]:
    scope = scope.grouped_by(by)
    failures, planned = tally_failures(scope, [by]), {} if scope.of_one_kind else tally_planned(scope, [by])
    return [
        Spending(
            group.label,
            failures.get((pk,), Tally()),
            planned.get((pk,), Tally()),
            records_url(scope.selection.where(group.filters)),
        )
        for pk, group in groups(by, {pk for (pk,) in (*failures, *planned)}).items()
    ]


def _pareto(by: str, rows: list[Spending], measure: str, currency: str) -> Bars:
    total, bars = sum(getattr(row.failures, measure) for row in rows), []
    for row in rows[:MOST_BARS]:
        if (amount := getattr(row.failures, measure)) > 0 < total:
            hours = gettext("%(hours)s h") % {"hours": exact(round(amount, 1))}
            note = f"{money(amount, currency) if measure == 'cost' else hours} · {percent(round(amount / total, 2))}"
            bars.append(Bar(row.label, amount, note, row.records_url))
    return Bars(f"cost-by-{by}", FILTERS[by], bars, MEASURES[measure])


def _table(by: str, rows: list[Spending]) -> Table[Spending]:
    def link(row: Spending) -> str:
        return row.records_url

    def jobs_link(row: Spending) -> str:
        return f"{row.records_url}#other-jobs"

    columns: list[Column[Spending]] = [
        Column(FILTERS[by], lambda row: row.label),
        Column(_("Failures"), lambda row: row.failures.failures, link=link, numeric=True),
        *money_columns(rows, lambda row: row.failures, link),
    ]
    if any(row.planned.failures for row in rows):
        columns.append(Column(_("Planned jobs"), lambda row: row.planned.failures, link=jobs_link, numeric=True))
        columns += money_columns(rows, lambda row: row.planned, jobs_link, gettext("Cost of planned jobs"))
    return Table("costs", columns, rows, page_size=15)


def _verdict(scope: Scope, by_ship: list[Spending], classes: Bars, currency: str) -> Verdict:
    failures, planned, url = Tally(), Tally(), records_url(scope.selection)
    for row in by_ship:
        failures.add(row.failures)
        planned.add(row.planned)
    tiles = [Tile(_("Failures"), whole(failures.failures), _("open the records"), url), *cost_tiles(failures, url)]
    if planned.costs:
        known = known_for(planned.costs, planned)
        tiles.append(Tile(_("Cost of planned jobs"), money(planned.cost, currency), known, f"{url}#other-jobs"))
    headline = gettext("Failures have cost %(cost)s") % {"cost": money(failures.cost, currency)}
    text = gettext("The largest share is that of %(name)s: %(share)s.")
    largest = text % {"name": classes.bars[0].label, "share": classes.bars[0].note} if classes.bars else ""
    return Verdict("", headline if failures.costs else gettext("The cost of failures is not known"), largest, "", tiles)


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    rows: dict[str, list[Spending]] = {by: _spending(scope, by) for by in OF_EQUIPMENT}
    totals = [total for row in rows["ship"] for total in (row.failures, row.planned)]
    if not any(total.costs or total.off_hires or total.unconverted for total in totals):
        return [
            Text(_("No cost or off-hire is recorded for this selection. Load a job history that has them."), "empty")
        ]
    parts = shares(scope.grouped_by("part"), "part")
    rows["part"] = [Spending(part.label, part.tally, Tally(), part.records_url) for part in parts]
    measure = chosen(query, "measure", _("Order by"), MEASURES)
    listed = chosen(query, "by", _("List by"), {by: FILTERS[by] for by in rows})
    for spending in rows.values():
        spending.sort(key=lambda row: (-getattr(row.failures, measure.value), row.label))
    currency = company_currency()
    charts = {by: _pareto(by, spending, measure.value, currency) for by, spending in rows.items()}
    drawn = [chart for chart in charts.values() if chart.bars]
    unconverted = sum(total.unconverted for total in totals)
    lacking = gettext("Jobs whose cost is left out for want of an exchange rate: %(count)s.")
    return [
        _verdict(scope, rows["ship"], charts["class"], currency),
        *([Text(lacking % {"count": whole(unconverted)}, "warning")] if unconverted else []),
        Links([(_("Currency and rates"), reverse("register:rates"))]),
        Options([measure, listed]),
        *(Beside(drawn[at : at + 2]) for at in range(0, len(drawn), 2)),
        heading(FILTERS[listed.value]),
        _table(listed.value, rows[listed.value]),
        Text(METHOD, "method"),
    ]
