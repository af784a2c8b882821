"""The summary sheet as a page."""

from django.http import QueryDict
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis import curves, parameters
from fleet.analysis.pages.compare import Z_WARNING, tests_table
from fleet.analysis.shares import FEATURES, pareto, shares, shares_table
from fleet.analysis.summary.durability import OF_OVERHAULS
from fleet.analysis.summary.entries import SheetLine
from fleet.analysis.summary.sheet import MISSION_HOURS, Sheet, summary_sheet
from fleet.analysis.summary.upkeep import Upkeep
from fleet.blocks.kinds import Beside, Block, Chart, Links, Option, Options, Text, answer, heading
from fleet.indicators.life_wording import estimate_column, estimate_text
from fleet.indicators.wording import sentence
from fleet.methods.life import analyse_lives
from fleet.rollups.scope import Scope
from fleet.web.numbers import NOTHING, shown, whole
from fleet.web.tables import Column, Table

MISSION, YEARLY = _("Hours t for P(t)"), _("Hours a year of one item")
LONGEST_MISSION, LONGEST_YEAR = 1_000_000, 8784
GAMMAS = ("50", "80", "90", "95", "99")
SUMS = ("total_hours", "mean_hours", "greatest_hours")


def _conditions(holds: bool | None) -> str:
    return NOTHING if holds is None else gettext("hold") if holds else gettext("do not hold")


def _tone(holds: bool | None) -> str:
    return "" if holds is None else "good" if holds else "warn"


def _general_table(sheet: Sheet) -> Table[SheetLine]:
    def text(entry: SheetLine) -> str:
        number = whole(entry.value) if entry.key in SUMS else shown(entry.value)
        return NOTHING if entry.value is None else f"{number} {entry.unit}".strip()

    columns: list[Column[SheetLine]] = [
        Column(pgettext("what is measured", "Quantity"), lambda entry: str(entry.label)),
        Column(_("Symbol"), lambda entry: str(entry.symbol)),
        Column(
            _("Value"),
            lambda e: e.value,
            text,
            lambda e: sheet.indicator.records_url,
            numeric=True,
            exported_with=[(_("Unit"), lambda e: str(e.unit))],
        ),
        Column(_("Notes"), lambda entry: str(entry.note)),
    ]
    return Table("general", columns, sheet.general)


def lines_table(lines: list[SheetLine], records_url: str) -> Table[SheetLine]:
    columns: list[Column[SheetLine]] = [
        Column(_("Indicator"), lambda entry: f"{entry.label}, {entry.symbol}".removesuffix(", ")),
        Column(_("Formula"), lambda entry: entry.formula),
        Column(
            _("Value (90 % interval)"),
            lambda entry: entry.value,
            lambda entry: estimate_text(entry.figure, str(entry.unit)),
            lambda entry: records_url if entry.value is not None else None,
            numeric=True,
            exported_with=[
                (_("Lower bound"), lambda entry: entry.lower),
                (_("Upper bound"), lambda entry: entry.upper),
                (_("Unit"), lambda entry: str(entry.unit)),
            ],
        ),
        Column(_("Its conditions"), lambda e: _conditions(e.conditions_hold), tone=lambda e: _tone(e.conditions_hold)),
        Column(_("Notes"), lambda entry: str(entry.note)),
    ]
    return Table("indicators", columns, lines, page_size=len(lines))


def _maintenance_table(sheet: Sheet) -> Table[Upkeep]:
    def link(row: Upkeep) -> str:
        return row.records_url

    columns: list[Column[Upkeep]] = [
        Column(_("Work"), lambda row: row.work),
        Column(_("Operations"), lambda row: row.operations, link=link, numeric=True),
        estimate_column(gettext("Actual interval (90 % interval)"), lambda row: row.interval, gettext("h"), link),
        Column(_("Labour of one, man-hours"), lambda row: row.labour_hours, numeric=True),
        Column(_("Labour a year, of one item"), lambda row: row.yearly_labour_hours, numeric=True),
        Column(_("Its conditions"), lambda row: _conditions(row.enough), tone=lambda row: _tone(row.enough)),
    ]
    empty = _("No planned maintenance is reported for this selection.")
    return Table("maintenance", columns, sheet.maintenance, empty=empty, page_size=10)


def _against_the_rest(sheet: Sheet) -> list[Block]:
    if (rest := sheet.rest) is None:
        return [
            Text(_("Z needs a selection of one class, and other equipment of that class to compare it with."), "empty")
        ]
    text = gettext("The rest of its class has had %(failures)s failures in %(hours)s h.")
    counts = {"failures": whole(rest.failures), "hours": whole(rest.hours)}
    return [Text(text % counts), tests_table(rest.exact, rest.z), Text(Z_WARNING, "method")]


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    mission = parameters.hours(query, "mission_hours", MISSION, most=LONGEST_MISSION)
    yearly = parameters.hours(query, "yearly_hours", YEARLY, most=LONGEST_YEAR)
    gamma = parameters.chosen(query, "gamma", _("Gamma, %"), {share: share for share in GAMMAS}, "90")
    based = parameters.time_basis_of(scope, query)
    if based is None or not (
        sheet := summary_sheet(*based[:2], mission_hours=mission, yearly_hours=yearly, gamma=float(gamma.value))
    ):
        return [Text(_("No hours are reported for this selection."), "empty")]
    scope, row, basis = based
    kind = parameters.chosen(query, "shares", _("Failures by"), FEATURES)
    kinds = shares(scope, kind.value)
    charts: list[Chart] = [*pareto(kind.value, kinds)]
    if sheet.first_lives.failures:
        title = _("Still without a first failure")
        charts.append(curves.survival(analyse_lives(sheet.first_lives), title, gettext("h")))
    period = {"first": shown(sheet.population.first_day), "last": shown(sheet.population.last_day)}
    flow = next(entry for entry in sheet.indicators if entry.key == "failure_flow")
    caution = gettext("The standard's conditions for this MTBF do not hold. %(reasons)s")
    options = [
        *basis,
        Option("mission_hours", MISSION, f"{mission or MISSION_HOURS:.10g}"),
        Option("yearly_hours", YEARLY, f"{yearly or round(sheet.population.yearly_hours):.10g}"),
        gamma,
        kind,
    ]
    return [
        answer(sentence(row)),
        *([] if flow.conditions_hold else [Text(caution % {"reasons": flow.note}, "warning")]),
        Links(
            [
                (_("Trend and life"), parameters.page_address("depth", scope.selection)),
                (_("Overhauls"), parameters.page_address("overhauls", scope.selection)),
                (_("Open the records"), row.records_url),
            ]
        ),
        Options(options),
        Beside(charts),
        heading(_("Indicators")),
        *([Text(sheet.sample_note, "warning")] if sheet.sample_note else []),
        lines_table([line for line in sheet.indicators if line.value or line.key not in OF_OVERHAULS], row.records_url),
        heading(gettext("What was observed, %(first)s to %(last)s") % period),
        _general_table(sheet),
        heading(_("Failures by kind (formula 6)")),
        *([Text(_("There are fewer than 15 failures."), "warning")] if row.thin_evidence and kinds else []),
        shares_table(kind.value, kinds),
        heading(_("Maintenance intervals (formula 9)")),
        _maintenance_table(sheet),
        heading(_("Against the rest of its class (Z)")),
        *_against_the_rest(sheet),
        Text(
            _(
                "This is the summary sheet of RD 31.22.02-83, 3.2.4, with the formulas of its Table 4. They need at "
                "least 15 failures. Formulas 2 to 5 also need a constant failure flow, or that half the units have "
                "failed. Formula 2 counts every survivor at the mean hours, which overstates the life of what wears "
                "out, so a Weibull fit stands beside it."
            ),
            "method",
        ),
    ]
