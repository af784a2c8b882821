"""A map of ships against classes of equipment: where failures and their cost exceed the other ships'."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.analysis.ranking import STRATUM
from fleet.blocks.kinds import Block, Text, heading
from fleet.indicators.figures import records_url
from fleet.indicators.groups import Group, groups
from fleet.methods.comparing.two_rates import compare_rates
from fleet.register.money import company_currency
from fleet.rollups.remembering import remembered
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Key, Tally, tally
from fleet.web.numbers import exact, money, whole
from fleet.web.tables import Column, Table

NO_BREAK = "\N{NO-BREAK SPACE}"
MOST_SHIPS, MOST_CLASSES = 12, 7
CONFIDENCE = 0.98  # two-sided, so chance alone marks at most one cell in a hundred


@dataclass
class Spot:
    failures: int = 0
    expected: float = 0.0  # at the other ships' rate
    marked: bool = False
    excess_cost: float | None = None

    @property
    def expected_text(self) -> str:
        return exact(round(self.expected, 1))

    def cost_text(self, currency: str) -> str:
        return f"+{money(float(f'{self.excess_cost:.2g}'), currency)}" if self.excess_cost else ""


def spots(scope: Scope) -> dict[Key, Spot]:
    """By ship and class. Other ships count only on the same time basis and in the same data set."""
    return remembered(scope, "hot spots", lambda: spots_of(tally(scope, ["ship", *STRATUM])))


def spots_of(totals: Mapping[Key, Tally], ship_id: int | None = None) -> dict[Key, Spot]:
    """From totals by ship and stratum. With `ship_id`, that ship's alone."""
    strata: defaultdict[Key, Tally] = defaultdict(Tally)
    for key, total in totals.items():
        strata[key[1:]].add(total)
    by_cell: defaultdict[Key, Spot] = defaultdict(Spot)
    for key, total in totals.items():
        stratum = strata[key[1:]]
        failures, hours = stratum.failures - total.failures, stratum.hours - total.hours
        if total.hours <= 0 or hours < 1 or ship_id not in (None, key[0]):
            continue
        spot, expected = by_cell[key[:2]], total.hours * failures / hours
        spot.failures += total.failures
        spot.expected += expected
        if compare_rates(total.failures, total.hours, failures, hours, confidence=CONFIDENCE).verdict == "higher":
            spot.marked = True
            if total.costs:
                spot.excess_cost = (spot.excess_cost or 0) + (total.failures - expected) * total.cost / total.costs
    return dict(by_cell)


def hot_spots(scope: Scope) -> list[Block]:
    cells, currency = spots(scope), company_currency()
    by_ship, by_class = Counter[int](), Counter[int]()
    for (ship_id, class_id), spot in cells.items():
        by_ship[ship_id] += round(spot.failures - spot.expected) * spot.marked
        by_class[class_id] += spot.failures * (1000 if spot.marked else 1)
    if not by_class.total():
        return []
    ships = groups("ship", [pk for pk, _excess in by_ship.most_common(MOST_SHIPS)])
    classes = groups("class", [pk for pk, _weight in by_class.most_common(MOST_CLASSES)])

    def column(kind: Group) -> Column[Group]:
        def text(ship: Group) -> str:
            if not (spot := cells.get((ship.id, kind.id))):
                return ""
            counts = f"{'▲ ' * spot.marked}{whole(spot.failures)} / {spot.expected_text}"
            return f"{counts} {spot.cost_text(currency).replace(' ', NO_BREAK)}".strip()

        return Column(
            kind.label,
            text,
            link=lambda ship: records_url(scope.selection.where(ship.filters | kind.filters)) if text(ship) else None,
            tone=lambda ship: "bad" if cells.get((ship.id, kind.id), Spot()).marked else "",
            numeric=True,
        )

    first = Column[Group](
        _("Ship"), lambda ship: ship.label, link=lambda ship: reverse("register:ship", args=[ship.id])
    )
    rows = sorted(ships.values(), key=lambda ship: (-by_ship[ship.id or 0], ship.label))
    note = _(
        "Failures in the last two years / the number expected at the other ships' rate. ▲ marks more than chance "
        "explains, with the cost of the excess. It shows where to look: unlike a finding, it does not allow for age, "
        "duty or how fully a ship reports."
    )
    table = Table("hot-spots", [first, *map(column, classes.values())], rows, plain=True)
    return [heading(_("Where failures exceed the expected")), Text(note, "muted"), table]
