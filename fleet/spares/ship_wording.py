"""The ships' side of the plan as blocks: who is short, what to move, what to buy from whom, and what lies idle."""

from collections import defaultdict
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext, pgettext

from fleet.blocks.kinds import Block, Folded, answer, joined, notice, titled
from fleet.register.models import Ship
from fleet.spares.aboard import Transfer
from fleet.spares.idle import Idle, idle_stock
from fleet.spares.lines import Line
from fleet.spares.plan import Plan
from fleet.spares.stores import store_url
from fleet.spares.wording import BASES, chance_column, count_column, money, money_column, part_url
from fleet.web.numbers import whole
from fleet.web.tables import Column, Table

IDLE_REASONS = {
    "not_installed": gettext_lazy("its equipment is not in the fleet"),
    "not_aboard": gettext_lazy("its equipment is not on this ship"),
    "unlisted": gettext_lazy("no model lists it, and no use is recorded"),
}


def place_name(ship: Ship | None) -> str:
    return ship.label if ship else _("Shore store")


def ship_url(ship: Ship | None) -> str | None:
    return reverse("spares:ship", args=[ship.pk]) if ship else None


def shortages(plan: Plan) -> list[tuple[Plan, Line]]:
    """The parts of critical equipment that are below their minimum today, with their ships' plans."""
    return [(place, line) for place in plan.ships for line in place.lacking]


def shortage_sentence(plan: Plan) -> str:
    if not plan.ships:
        return ""
    if not (count := len({place.ship for place, _line in shortages(plan)})):
        return _("No ship that keeps stock here is short of a critical spare.")
    return ngettext(
        "%(count)d ship is short of a critical spare today.",
        "%(count)d ships are short of a critical spare today.",
        count,
    ) % {"count": count}


def on_board_column(line_of: Any = lambda line: line) -> Column[Any]:
    def text(row: Any) -> str:
        line = line_of(row)
        if line.on_hand is None:
            return _("not counted")
        if line.owed:
            return _("%(stock)s, less %(used)s used in jobs") % {"stock": whole(line.on_hand), "used": whole(line.owed)}
        return whole(line.on_hand)

    return Column(
        _("On board"),
        lambda row: None if line_of(row).on_hand is None else line_of(row).on_shelf,
        text=text,
        tone=lambda row: "bad" if line_of(row).short else "",
        numeric=True,
    )


def shortage_table(plan: Plan) -> Table[Any] | None:
    columns: list[Column[Any]] = [
        Column(_("Ship"), lambda row: place_name(row[0].ship), link=lambda row: ship_url(row[0].ship)),
        Column(_("Part"), lambda row: row[1].label, link=lambda row: part_url(plan, row[1])),
        on_board_column(lambda row: row[1]),
        count_column(_("Minimum on board"), lambda row: row[1].minimum),
        count_column(_("On order"), lambda row: row[1].on_order),
        count_column(_("By transfer"), lambda row: row[1].moved),
        count_column(_("To order"), lambda row: row[1].order),
    ]
    rows = sorted(shortages(plan), key=lambda row: (row[1].on_hand is None, row[1].on_shelf))
    return Table("short", columns, rows, page_size=10) if rows else None


def transfer_table(plan: Plan, transfers: list[Transfer], *, may_enter: bool = False) -> Table[Transfer] | None:
    ships = {place.ship and place.ship.pk: place.ship for place in plan.places}
    lines = {line.outlook.part_id: line for place in plan.places for line in place.lines}

    def value(move: Transfer) -> float | None:
        return None if (price := lines[move.part_id].price) is None else price * move.quantity

    def entry_url(move: Transfer) -> str:
        given = {"part": move.part_id, "quantity": move.quantity, "aboard": move.source, "ship": move.destination}
        return store_url(plan.store, "enter", "transfer", **{name: pk for name, pk in given.items() if pk}, back="plan")

    columns: list[Column[Transfer]] = [
        Column(_("Part"), lambda move: lines[move.part_id].label, link=lambda m: part_url(plan, lines[m.part_id])),
        count_column(_("Quantity"), lambda move: move.quantity),
        Column(_("Taken from"), lambda move: place_name(ships[move.source]), link=lambda m: ship_url(ships[m.source])),
        Column(
            _("Delivered to"),
            lambda move: place_name(ships[move.destination]),
            link=lambda move: ship_url(ships[move.destination]),
        ),
        Column(_("Critical"), lambda move: move.critical, tone=lambda move: "bad" if move.critical else ""),
        money_column(_("Value of the parts"), value),
    ]
    if may_enter:
        columns.append(Column(_("Action"), lambda move: _("Enter as done"), link=entry_url))
    rows = sorted(transfers, key=lambda move: (not move.critical, -(value(move) or 0)))
    return Table("transfers", columns, rows, page_size=10) if rows else None


def purchases(plan: Plan) -> list[tuple[Ship | None, Line]]:
    """By supplier, and then by ship."""
    rows = [(place.ship, line) for place in plan.places for line in place.lines if line.order]
    return sorted(rows, key=lambda row: (row[1].supplier.casefold(), str(row[0] or ""), row[1].label))


def purchase_blocks(plan: Plan) -> list[Block]:
    rows, baskets = purchases(plan), defaultdict[tuple[str, Ship | None], list[Line]](list)
    for ship, line in rows:
        baskets[line.supplier, ship].append(line)
    if len(baskets) < 2 and not any(ship for ship, _line in rows):
        return []

    def cost(basket: Any) -> float | None:
        return sum(costs) if (costs := [line.cost for line in baskets[basket] if line.cost is not None]) else None

    by_basket: list[Column[Any]] = [
        Column(_("Supplier"), lambda basket: basket[0]),
        Column(_("Delivered to"), lambda basket: place_name(basket[1]), link=lambda basket: ship_url(basket[1])),
        count_column(_("Kinds of part"), lambda basket: len(baskets[basket])),
        money_column(pgettext("of parts", "Cost"), cost),
    ]
    by_line: list[Column[Any]] = [
        Column(_("Supplier"), lambda row: row[1].supplier),
        Column(_("Delivered to"), lambda row: place_name(row[0])),
        Column(_("Part"), lambda row: row[1].label, link=lambda row: part_url(plan, row[1])),
        count_column(_("To order"), lambda row: row[1].order),
        money_column(_("Price"), lambda row: row[1].price),
        money_column(pgettext("of parts", "Cost"), lambda row: row[1].cost),
    ]
    return [
        *titled(_("Orders by supplier and ship"), Table("suppliers", by_basket, list(baskets), page_size=10)),
        Folded(_("Every line of these orders"), [Table("purchases", by_line, rows)]),
    ]


def idle_blocks(plan: Plan) -> list[Block]:
    if not (rows := idle_stock(plan)):
        return []
    columns: list[Column[Idle]] = [
        Column(_("Part"), lambda idle: idle.line.label, link=lambda idle: part_url(plan, idle.line)),
        Column(_("Kept in"), lambda idle: place_name(idle.ship), link=lambda idle: ship_url(idle.ship)),
        count_column(_("Quantity"), lambda idle: idle.quantity),
        money_column(_("Value of the parts"), lambda idle: idle.value),
        Column(_("Reason"), lambda idle: IDLE_REASONS[idle.reason]),
    ]
    values = [idle.value for idle in rows if idle.value is not None]
    title = _("Stock that no installed equipment uses: %(value)s (lines with a price: %(priced)d of %(all)d)") % {
        "value": money(sum(values) if values else None), "priced": len(values), "all": len(rows),
    }  # fmt: skip
    return [Folded(title, [Table("idle", columns, rows)])]


def action_blocks(plan: Plan, *, may_enter: bool = False) -> list[Block]:
    lacking: list[Block] = []
    if short := shortage_table(plan):
        lacking = [notice(shortage_sentence(plan), "bad"), Folded(_("Critical spares lacking"), [short])]
    return [
        *lacking,
        *titled(_("Move first"), transfer_table(plan, list(plan.transfers), may_enter=may_enter)),
        *purchase_blocks(plan),
        *idle_blocks(plan),
    ]


def ships_table(plan: Plan, ships: list[Ship]) -> Table[Ship]:
    plans = {place.ship: place for place in plan.ships}

    def of(figure: Any) -> Any:
        return lambda ship: figure(plans[ship]) if ship in plans else None

    short = of(lambda own: len(own.lacking))
    columns: list[Column[Ship]] = [
        Column(_("Ship"), place_name, link=ship_url),
        Column(
            _("Critical spares lacking"),
            short,
            text=lambda ship: whole(short(ship)) if ship in plans else _("not counted"),
            tone=lambda ship: "bad" if short(ship) else "",
            numeric=True,
        ),
        count_column(_("Parts below their stock"), of(lambda own: sum(x.on_shelf < x.stock for x in own.lines))),
        count_column(_("Days between supplies"), of(lambda own: round(own.supply_days))),
        money_column(_("Value on board"), of(lambda own: sum(x.on_shelf * (x.price or 0) for x in own.lines))),
        money_column(_("Cost of the order"), of(lambda own: own.cost)),
    ]
    return Table("ships", columns, sorted(ships, key=lambda ship: -(short(ship) or 0)))


def carry_blocks(plan: Plan, own: Plan, *, office: bool) -> list[Block]:
    """What one ship should carry. A crew is shown neither money nor what comes of other ships' records."""
    short = own.lacking
    below = sum(line.on_shelf < line.stock for line in own.lines)
    sentences = [
        _("Critical spares lacking today: %(count)d.") % {"count": len(short)} if short else "",
        _("Parts below their stock for %(days)d days between supplies: %(below)d of %(all)d.")
        % {"days": round(own.supply_days or 0), "below": below, "all": len(own.lines)},
        _("After transfers, the order costs %(cost)s.") % {"cost": money(own.cost)} if office and own.cost else "",
    ]
    gaps = [
        (_("Parts whose stock has never been entered, and is taken as none: %(count)d."),
         sum(line.on_hand is None for line in own.lines)),
        (_("Parts that jobs have used since the last count, with no use entered here: %(count)d."),
         sum(line.owed > 0 for line in own.lines)),
        (_("Parts with no history and no estimate of their demand: %(count)d."),
         sum(line.outlook.basis == "none" for line in own.lines)),
    ]  # fmt: skip
    notes = joined(text % {"count": count} for text, count in gaps if count)
    return [
        *([answer(*sentences)] if own.lines else []),
        *([notice(notes)] if notes else []),
        carry_table(plan, own, office=office),
    ]


def carry_table(plan: Plan, own: Plan, *, office: bool) -> Table[Line]:
    def known(value: Any) -> Any:
        return lambda line: None if line.outlook.basis in ("none", "not_fitted") else value(line)

    columns: list[Column[Line]] = [
        Column(_("Part"), lambda line: line.label, link=lambda line: part_url(plan, line) if office else None),
        on_board_column(),
        count_column(_("Should carry"), lambda line: line.stock),
        count_column(_("Minimum on board"), lambda line: line.minimum or None),
        count_column(_("For planned work"), lambda line: line.planned),
        count_column(_("On order"), lambda line: line.on_order),
    ]
    if office:
        columns += [
            count_column(_("By transfer"), lambda line: line.moved),
            count_column(_("To order"), lambda line: line.order),
            money_column(pgettext("of parts", "Cost"), lambda line: line.cost),
            Column(
                _("Expected demand"),
                known(lambda line: line.outlook.mean),
                numeric=True,
                exported_with=[(_("Based on"), lambda line: BASES[line.outlook.basis])],
            ),
            chance_column(_("Chance to cover"), known(lambda line: line.covers)),
        ]
    rows = sorted(own.lines, key=lambda line: (-line.short, line.on_shelf - line.stock))
    empty = _("No part is listed for this ship's equipment, and none is counted on board.")
    return Table("carry", columns, rows, empty=empty, page_size=25)
