"""How a ship is doing against her sisters and against the fleet, and what needs attention."""

from dataclasses import replace
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import User
from fleet.analysis import verdicts
from fleet.analysis.explaining import steps_blocks
from fleet.analysis.pages.leagues import METHOD, ratios_chart
from fleet.analysis.parameters import page_address
from fleet.analysis.ranking import Ranked, league
from fleet.analysis.ranking import Verdict as RankedVerdict
from fleet.blocks.kinds import Block, Folded, Links, Text, Tile, Verdict, heading, joined, method
from fleet.indicators.figures import records_url
from fleet.indicators.groups import groups
from fleet.indicators.life_wording import estimate_text
from fleet.indicators.wording import scope_notes
from fleet.methods import comparing
from fleet.register.models import Ship
from fleet.register.money import company_currency
from fleet.rollups.scope import resolve
from fleet.rollups.selection import NOT_STATED, Selection
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table
from fleet.week.attention import matters, open_findings
from fleet.week.hot_spots import Spot, spots_of

MOST_CLASSES = 5
SISTERS_METHOD = _(
    "Her sisters are the other ships of her series that report hours, or else those of her type. Her failures over "
    "the whole record are set against theirs, class by class and hour for hour. That allows for nothing else, so one "
    "troubled item or a crew that reports more fully can explain a difference. ▲ marks a class where luck alone would "
    "give so many less than once in a hundred."
)


class Family(NamedTuple):
    """A ship and her sisters, each as the ranking of the whole fleet has her."""

    question: str
    selection: Selection
    own: Ranked
    rows: list[Ranked]


def family_of(ship: Ship, user: User) -> Family | None:
    """Of her series; else of her type; else herself alone. None if she reports no hours."""
    fleet = Selection().where({"dataset": ship.dataset.name if ship.dataset else NOT_STATED})
    for name, kin, question in (
        ("series", ship.series, _("How is she doing against her sisters of series %(name)s?")),
        ("ship_type", ship.ship_type, _("How is she doing against the others of her type, %(name)s?")),
        ("ship", ship, _("How does she compare with the rest of the fleet?")),
    ):
        if kin is None:
            continue
        selection = fleet.where({name: kin.name})
        rows = [row for row in league(resolve(selection, user), "ship").rows if row.tally.hours > 0]
        if (own := next((row for row in rows if row.group.id == ship.pk), None)) is None:
            return None
        if kin is ship or any(row is not own and row.strata.keys() & own.strata.keys() for row in rows):
            return Family(question % {"name": kin.name}, selection, own, rows)
    return None


def among_sisters(family: Family) -> list[Ranked]:
    """Each against the others of the family, as recorded, worst first."""
    rows = {row.group.id: row for row in family.rows}
    cells = [
        comparing.Cell(pk, pk, stratum, total.failures, total.hours)
        for pk, row in rows.items()
        for stratum, total in row.strata.items()
    ]
    words: dict[str, RankedVerdict] = {"worse": "suspect", "better": "better", "no_peers": "no_peers"}
    return [
        replace(rows[own.group], standing=own, verdict=words.get(own.verdict, "undecided"), judgement=None)
        for own in comparing.rank(cells, groups_are="ships").standings
    ]


def _against_fleet(family: Family) -> Verdict:
    row = family.own
    headline, tone = capfirst(verdicts.verdict_text(row)), verdicts.TONES.get(row.verdict, "")
    question = _("How does she compare with the rest of the fleet?")
    return Verdict(question, headline, verdicts.explained(row), tone, verdicts.evidence_tiles(row))


def _against_sisters(family: Family, row: Ranked, spots: dict[int, Spot]) -> Verdict:
    headline = {
        "suspect": _("She records more failures than her sisters"),
        "better": _("She records fewer failures than her sisters"),
    }.get(row.verdict, _("She is not shown to differ from her sisters"))
    in_fleet = family.own
    recorded = gettext("For the same equipment and hours, she has %(ratio)s times their failures.")
    marked = [group.label for group in groups("class", [pk for pk, spot in spots.items() if spot.marked]).values()]
    allowed = gettext(
        "Against the whole fleet, with age, duty and reporting allowed for and single troubled items left out: "
        "%(verdict)s."
    )
    text = joined(
        [
            recorded % {"ratio": estimate_text(row.ratio)} if row.ratio and row.ratio.estimate is not None else "",
            gettext("Look first at: %(classes)s.") % {"classes": verdicts.listed(marked)} if marked else "",
            allowed % {"verdict": verdicts.verdict_text(in_fleet)},
        ]
    )
    tiles = [
        verdicts.ratio_tile(_("Against her sisters, as recorded"), row),
        verdicts.ratio_tile(_("Against the fleet"), in_fleet),
        Tile(_("Failures"), whole(row.standing.observed), _("open the records"), row.records_url),
        *verdicts.cost_tiles(row.tally, row.records_url),
    ]
    # Few failures on record may be few reports, so praise needs the adjusted ranking's word too.
    tone = (
        verdicts.TONES[row.verdict] if row.verdict == "suspect" or row.verdict == in_fleet.verdict == "better" else ""
    )
    return Verdict(family.question, headline, text, "bad" if in_fleet.verdict == "worse" else tone, tiles)


def _by_class(family: Family, spots: dict[int, Spot]) -> list[Block]:
    over = [pk for pk, spot in spots.items() if spot.failures > spot.expected]
    over.sort(key=lambda pk: (not spots[pk].marked, spots[pk].expected - spots[pk].failures))
    classes, currency = groups("class", over[:MOST_CLASSES]), company_currency()

    def selection(pk: int) -> Selection:
        return family.own.selection.where(classes[pk].filters)

    def luck(pk: int) -> str:
        if not spots[pk].marked:
            return gettext("it may be")
        return ", ".join(filter(None, [f"▲ {gettext('more than luck explains')}", spots[pk].cost_text(currency)]))

    columns: list[Column[int]] = [
        Column(_("Class"), lambda pk: classes[pk].label, link=lambda pk: page_address("depth", selection(pk))),
        Column(_("Failures"), lambda pk: spots[pk].failures, link=lambda pk: records_url(selection(pk)), numeric=True),
        Column(
            _("At her sisters' rate"), lambda pk: spots[pk].expected, lambda pk: spots[pk].expected_text, numeric=True
        ),
        Column(_("Is it luck?"), luck, tone=lambda pk: "bad" if spots[pk].marked else ""),
    ]
    table = Table("classes", columns, over[:MOST_CLASSES], plain=True)
    return [heading(_("Where she has more failures than her sisters")), table] if over else []


def _standing(family: Family) -> tuple[list[Block], list[Block]]:
    """The answer, and the evidence for it."""
    rows = among_sisters(family)
    own = next(row for row in rows if row.group.id == family.own.group.id)
    if own.ratio is None:
        return [_against_fleet(family)], [method(METHOD)]
    totals = {(row.group.id, *stratum): total for row in family.rows for stratum, total in row.strata.items()}
    spots = {class_id: spot for (_ship, class_id), spot in spots_of(totals, own.group.id).items()}
    allowances = steps_blocks(family.own.steps)[1:]
    evidence = [
        *ratios_chart(rows, gettext("She and her sisters, each against the rest of them, as recorded"), own),
        Links([(_("These ships against the whole fleet"), page_address("ships", family.selection))]),
        *_by_class(family, spots),
        *([Folded(_("What was allowed for against the fleet"), allowances)] if allowances else []),
        method(SISTERS_METHOD, METHOD),
    ]
    return [_against_sisters(family, own, spots)], evidence


def blocks(ship: Ship, user: User) -> list[Block]:
    scope = resolve(Selection().where({"ship": ship.name}), user)
    answer, evidence = _standing(family) if (family := family_of(ship, user)) else ([], [])
    return [
        *(Text(note, "muted") for note in scope_notes(scope)),
        *answer,
        heading(_("What needs attention")),
        matters(scope),
        *open_findings(scope, user),
        *evidence,
    ]
