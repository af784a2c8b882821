"""An order as a table, a workbook and a PDF. All three read only what was frozen with it."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.blocks.kinds import Block, Facts, PageBreak, Signatures, titled
from fleet.blocks.printing import to_pdf
from fleet.files.spreadsheets import Sheet, to_xlsx
from fleet.spares.models import Order, OrderLine
from fleet.spares.plan import Line
from fleet.spares.wording import BASES, chance_column, count_column, money, money_column, store_note
from fleet.web.numbers import percent, shown
from fleet.web.tables import Column, Table


def lines_of(order: Order) -> list[OrderLine]:
    return sorted(order.lines.all(), key=lambda line: (line.inputs["name"].casefold(), line.part_id))


def facts(order: Order) -> list[tuple[str, str]]:
    def by(moment: Any, user: Any) -> str:
        return f"{shown(moment)}, {user.get_full_name() or user.username}" if user else shown(moment)

    unpriced = order.lines.filter(price=None, quantity__gt=0).count()
    return [
        (_("State"), order.get_state_display()),
        (_("Data set"), f"{order.store}. {store_note(order.store)}".removesuffix(". ")),
        *([(_("Delivered to"), str(order.ship))] if order.ship else []),
        (_("Planning period, months"), str(order.months)),
        (_("Default guarantee"), percent(order.guarantee)),
        (_("Budget"), money(order.budget)),
        (pgettext("of parts", "Cost"), money(order.cost)),
        *([(_("Parts with no price, left out of the cost"), str(unpriced))] if unpriced else []),
        (_("Drafted"), by(order.drafted_at, order.drafted_by)),
        (_("Approved"), by(order.approved_at, order.approved_by)),
    ]


def order_columns() -> list[Column[OrderLine]]:
    return [
        Column(_("Part"), lambda line: line.inputs["name"]),
        Column(_("Part number"), lambda line: line.inputs["part_number"]),
        Column(_("Supplier"), lambda line: line.inputs["supplier"]),
        count_column(_("Planned quantity"), lambda line: line.inputs["order"]),
        count_column(_("Quantity"), lambda line: line.quantity),
        money_column(_("Price"), lambda line: line.price),
        money_column(
            pgettext("of parts", "Cost"), lambda line: None if line.price is None else line.price * line.quantity
        ),
        Column(_("Reason for the change"), lambda line: line.note),
    ]


def inputs_table(lines: list[OrderLine]) -> Table[Line]:
    columns: list[Column[Line]] = [
        Column(_("Part"), lambda line: line.label),
        Column(
            _("Yearly demand ω′"),
            lambda line: float(line.outlook.adjusted_yearly),
            numeric=True,
            exported_with=[
                (_("Parts used"), lambda line: line.outlook.used),
                (_("Months recorded"), lambda line: line.outlook.months_recorded),
                (_("Ships observed"), lambda line: line.outlook.ships_observed),
                (_("Ships now"), lambda line: line.outlook.ships_now),
                (_("Ships leaving"), lambda line: line.outlook.leaving),
                (_("Ships joining"), lambda line: line.outlook.joining),
                (_("Shortage cost"), lambda line: line.shortage_cost),
                (_("Holding cost for the period"), lambda line: line.holding_cost),
            ],
        ),
        count_column(_("Lead time, days"), lambda line: line.outlook.lead_time_days),
        chance_column(_("Guarantee"), lambda line: line.guarantee),
        count_column(_("Stock by formula 12"), lambda line: line.standard_stock),
        Column(
            _("Expected demand"),
            lambda line: float(line.outlook.mean),
            numeric=True,
            exported_with=[
                (_("Variance"), lambda line: line.outlook.variance),
                (_("Based on"), lambda line: BASES[line.outlook.basis]),
            ],
        ),
        count_column(_("Recommended stock"), lambda line: line.stock),
        count_column(_("Planned and owed"), lambda line: line.planned + line.owed),
        count_column(_("On hand"), lambda line: line.on_hand),
        count_column(_("On order"), lambda line: line.on_order),
    ]
    return Table("inputs", columns, [Line.from_json(line.inputs) for line in lines])


def _tables(order: Order) -> tuple[Table[OrderLine], Table[Line]]:
    lines = lines_of(order)
    ordered = [line for line in lines if line.quantity or line.inputs["order"]]
    return Table("order", order_columns(), ordered), inputs_table(lines)


def workbook(order: Order) -> bytes:
    ordered, inputs = (table.sheet() for table in _tables(order))
    about = Sheet(_("About"), [str(order), ""], facts(order))
    return to_xlsx([ordered._replace(name=_("Order")), inputs._replace(name=_("Inputs")), about])


def pdf(order: Order) -> bytes:
    ordered, inputs = _tables(order)
    approver = order.approved_by.get_full_name() if order.approved_by else ""
    blocks: list[Block] = [
        Facts(facts(order)),
        *titled(_("Parts"), ordered),
        Signatures([(_("For the technical department"), approver)]),
        PageBreak(),
        *titled(_("What the quantities were worked out from"), inputs),
    ]
    return to_pdf(order, blocks, header=f"{order} · {order.get_state_display()}", landscape=True)
