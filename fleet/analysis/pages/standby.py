"""Whether stand-by equipment starts when it is called on, and then keeps running."""

from datetime import date

from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis import parameters
from fleet.blocks.kinds import (
    Block,
    Estimate,
    Folded,
    Intervals,
    Option,
    Options,
    Text,
    Tile,
    Verdict,
    heading,
    joined,
    notice,
)
from fleet.indicators.figures import records_url
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.standby.figures import GROUPINGS, Figure, Grouping, figures
from fleet.standby.outage_list import outages_of
from fleet.standby.published import EMERGENCY_GENERATOR, published, published_table
from fleet.standby.readiness import RedundantGroup, Run, redundant_groups, runs
from fleet.standby.schedule import items_of, overdue, overdue_table
from fleet.standby.wording import chance_text, figure_table, notes, success_text
from fleet.web.numbers import exact, percent, shown, whole
from fleet.web.tables import Column, Table

Event = tuple[list[tuple[date, int]], RedundantGroup]  # failures that came together
USUAL_HOURS, MOST_HOURS = 18, 10_000
MOST_DRAWN = 12
RUN_FOR = _("Run for, h")
METHOD = (
    _(
        "The chance of failing is failed demands over all tests and real demands that have a result. Brackets hold "
        "exact 90 % bounds (Clopper-Pearson). They take demands as independent, and a test as being as hard as the "
        "real thing."
    ),
    _(
        "The pooled figure lets a group with few tests borrow from the fleet's other equipment of its class, the more "
        "so the more alike the fleet's records are (a hierarchical beta-binomial model)."
    ),
    _(
        "The chance of starting and running for t hours is (1 − p) exp(−λt). λ is the failures other than failed "
        "demands, over the running hours. Short test runs say little of faults that show only in a long run."
    ),
)


def _verdict(scope: Scope, overall: Figure, classes: list[Figure], late: int) -> Verdict:
    counts = {"failures": whole(overall.record.failures), "demands": whole(overall.record.demands)}
    text = gettext("The likeliest to fail is %(name)s: %(chance)s.")
    worst = text % {"name": classes[0].group.label, "chance": chance_text(classes[0].chance)}
    listed = f"{reverse('standby:critical')}?{scope.selection.query_string()}"
    out = outages_of(items_of(scope)).filter(until=None).count()
    tiles = [
        Tile(_("Demands"), counts["demands"], _("open the records"), overall.records_url),
        Tile(_("Tests overdue"), whole(late), _("today"), f"{listed}#overdue"),
        Tile(_("Critical items out of service"), whole(out), _("today"), listed),
    ]
    headline = gettext("%(failures)s of %(demands)s demands failed: %(chance)s")
    headline %= counts | {"chance": chance_text(overall.chance)}
    return Verdict("", headline, worst if classes[1:] and overall.record.failures else "", "", tiles)


def _chart(rows: list[Figure], classes: list[Figure]) -> Intervals:
    estimates = [
        Estimate(
            row.group.label,
            100 * row.chance.estimate,
            100 * row.chance.lower,
            100 * row.chance.upper,
            chance_text(row.chance),
            row.records_url,
        )
        for row in rows[:MOST_DRAWN]
        if row.chance
    ]
    comparable = [row.group.name for row in classes] == [EMERGENCY_GENERATOR]
    mean = published()[0].mean
    reference = (100 * mean, gettext("nuclear plants: %(chance)s") % {"chance": percent(mean)}) if comparable else None
    note = _("These are different classes of equipment. Choose one class to compare like with like.")
    axis = _("Failed demands in a hundred")
    return Intervals("standby", _("Chance of failing"), estimates, axis, reference, note if classes[1:] else "")


def _runs(rows: list[Run], by: Grouping, hours: str) -> list[Block]:
    columns: list[Column[Run]] = [
        Column(FILTERS[by], lambda row: row.label),
        Column(_("Running hours"), lambda row: round(row.running.hours), numeric=True),
        Column(
            _("Failures while running"),
            lambda row: row.running.failures,
            link=lambda row: records_url(row.selection),
            numeric=True,
        ),
        Column(_("Starts and runs"), lambda row: success_text(row.chance), numeric=True),
    ]
    empty = _("The tested equipment has no running hours on record, so this cannot be worked out.")
    title = gettext("Starting and then running for %(hours)s h") % {"hours": hours}
    return [heading(title), Table("runs", columns, rows, empty, page_size=15)]


def _redundancy(found: list[RedundantGroup]) -> list[Block]:
    if not found:
        hint = _("To see the chance that at least one of several items starts, name their redundant group.")
        return [Text(hint, "muted")]
    columns: list[Column[RedundantGroup]] = [
        Column(_("Group"), lambda group: group.label, link=lambda group: records_url(group.selection)),
        Column(_("Items"), lambda group: ", ".join(item.tag for item in group.members)),
        Column(_("At least one starts"), lambda group: success_text(group.none_starts), numeric=True),
        Column(_("At least one starts and runs"), lambda group: success_text(group.none_runs), numeric=True),
        Column(
            _("Failed together"), lambda g: len(g.together), tone=lambda g: "bad" if g.together else "", numeric=True
        ),
    ]
    events = sorted(((run, group) for group in found for run in group.together), key=lambda e: e[0], reverse=True)

    def told(event: Event) -> str:
        tags = {item.pk: item.tag for item in event[1].members}
        return "; ".join(f"{tags[pk]}: {shown(day)}" for day, pk in event[0])

    def opened(event: Event) -> str:
        return records_url(event[1].selection.where({"from": event[0][0][0], "to": event[0][-1][0]}))

    together: Table[Event] = Table(
        "together",
        [Column(_("Group"), lambda event: event[1].label), Column(_("Failures"), told, link=opened)],
        events,
        page_size=15,
    )
    warning = _(
        "These figures are optimistic. They take the items to fail independently, but one cause, such as bad fuel, "
        "a flat battery or a shut valve, can stop them all."
    )
    return [
        heading(_("Redundant groups")),
        notice(warning),
        Table("groups", columns, sorted(found, key=lambda group: -len(group.together)), page_size=10),
        *([Folded(_("Failures of a group's items within three days of each other"), [together])] if events else []),
    ]


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    option = parameters.chosen(query, "by", _("List by"), {n: FILTERS[by] for n, by in GROUPINGS.items()}, "model")
    hours, by = parameters.hours(query, "run", RUN_FOR, most=MOST_HOURS) or USUAL_HOURS, GROUPINGS[option.value]
    late, overall = overdue(items_of(scope), timezone.localdate()), figures(scope)
    tests: list[Block] = [heading(_("Tests overdue")), overdue_table(late)] if late else []
    if not (overall and overall[0].chance):
        advice = gettext("Load a job history whose tests have results, or have the crews record tests on their page.")
        said = [gettext("No tests or real demands are recorded for this selection."), *notes(scope, overall), advice]
        return [Text(joined(said), "empty"), *tests]
    rows, classes = figures(scope, by), [row for row in figures(scope, "class") if row.chance]
    source = _(
        "From INL/EXT-21-65055, the 2020 update of NUREG/CR-6928, quoted at second hand. These are nuclear plants, "
        "which count only failures of the function. They are a reference, and enter none of the fleet's figures."
    )
    return [
        _verdict(scope, overall[0], classes, len(late)),
        Options([option, Option("run", RUN_FOR, f"{hours:g}")]),
        _chart(rows, classes),
        figure_table(rows, FILTERS[by]),
        *(Text(note, "muted") for note in notes(scope, rows)),
        *tests,
        *_runs(runs(scope, by, hours), by, exact(float(hours))),
        *_redundancy(redundant_groups(scope, hours)),
        Folded(_("Published rates, for reference"), [published_table(), Text(source, "muted")]),
        *(Text(text, "method") for text in METHOD),
    ]
