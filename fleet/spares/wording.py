"""The plan in sentences and tables, for pages, the dashboard and the terminal."""

from collections.abc import Callable
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext, pgettext

from fleet.methods.backtest import Backtest
from fleet.register.changes import stale_ship_ids
from fleet.register.money import company_currency
from fleet.spares.models import Order, Store
from fleet.spares.months import month_index, month_start
from fleet.spares.plan import Line, Plan, Point
from fleet.spares.running_out import LONGEST_MONTHS, Cover
from fleet.spares.stores import store_url
from fleet.web import numbers
from fleet.web.numbers import NOTHING, interval, percent, significant, whole
from fleet.web.tables import Column, Table

BASES = {
    "history": gettext_lazy("history"),
    "wear": gettext_lazy("ages of those fitted"),
    "estimate": gettext_lazy("estimate for a new part"),
    "none": gettext_lazy("no history"),
    "not_fitted": gettext_lazy("no equipment on board uses it"),
}


def money(amount: Any) -> str:
    return numbers.money(amount, company_currency(), cents=True)


def chance(share: float | None) -> str:
    """Never rounded to a certainty."""
    if share is None:
        return NOTHING
    if 0 < share < 0.001:
        return f"< {percent(0.001)}"
    return f"> {percent(0.999)}" if share > 0.999 else percent(round(share, 3))


def month_text(index: int) -> str:
    return date_format(month_start(index), "M Y")


def count_column(heading: str, value: Callable[[Any], Any]) -> Column[Any]:
    return Column(heading, value, text=lambda row: whole(value(row)), numeric=True)


def money_column(heading: str, value: Callable[[Any], Any]) -> Column[Any]:
    def amount(row: Any) -> float | None:
        return None if value(row) is None else float(value(row))

    currency = company_currency()
    return Column(heading, amount, text=lambda row: numbers.money(value(row), currency, cents=True), numeric=True)


def chance_column(heading: str, value: Callable[[Any], float | None], **more: Any) -> Column[Any]:
    return Column(heading, value, text=lambda row: chance(value(row)), numeric=True, **more)


def part_url(plan: Plan, line: Line) -> str:
    return store_url(plan.store, "part", line.outlook.part_id, months=plan.months, guarantee=plan.guarantee)


def plan_sentence(plan: Plan) -> str:
    ordered = len({line.outlook.part_id for place in plan.places for line in place.lines if line.order})
    full_cost = round(sum(place.full_cost for place in plan.places), 2)
    if not ordered:
        opening = _("Nothing is to be ordered.")
    elif plan.total_cost:
        opening = ngettext(
            "Order %(count)d kind of part, for %(cost)s.", "Order %(count)d kinds of part, for %(cost)s.", ordered
        )
    else:
        opening = ngettext("Order %(count)d kind of part.", "Order %(count)d kinds of part.", ordered)
    sentences = [opening % {"count": ordered, "cost": money(plan.total_cost)}]
    if moves := len(plan.transfers):
        first = ngettext("First make %(count)d transfer.", "First make %(count)d transfers.", moves)
        sentences.insert(0, first % {"count": moves})
    if plan.total_cost < full_cost:  # Formula 12 knows no budget, so it is not compared.
        cut = _("A part's whole demand is then met with an average chance of %(chance)s.")
        sentences += [cut % {"chance": chance(plan.covers)}] if plan.judged else []
        sentences.append(_("Without the budget the order would cost %(cost)s.") % {"cost": money(full_cost)})
    elif plan.judged:
        standard = sum(line.standard_covers for line in plan.judged) / len(plan.judged)
        sentences.append(
            _(
                "A part's whole demand is then met with an average chance of %(chance)s; "
                "the standard's stock gives %(standard)s."
            )
            % {"chance": chance(plan.covers), "standard": chance(standard)}
        )
    return " ".join(sentences)


def order_sentence(order: Order, units_awaited: int) -> str:
    if order.state == Order.State.DRAFT:
        return _("This is a draft. It counts as on order once it is approved.")
    if order.state == Order.State.CLOSED:
        return _("The order is closed, and nothing more is expected.")
    if not units_awaited:
        return _("Everything ordered has been received.")
    return _("Units still awaited: %(units)s.") % {"units": whole(units_awaited)}


def plan_notes(plan: Plan) -> list[str]:
    gaps = [
        (_("Parts to order that have no price, and are left out of the cost and the budget: %(count)d."),
         len({x.outlook.part_id for place in plan.places for x in place.lines if x.price is None and x.order})),
        (_("Parts whose stock has never been entered, and is taken as none: %(count)d."),
         sum(line.on_hand is None for line in plan.lines)),
        (_("Parts with no history and no estimate of their demand: %(count)d."), len(plan.lines) - len(plan.judged)),
        (_("Acts that name a part but do not say whether it was replaced, and are not counted: %(count)d."),
         sum(line.outlook.unstated_acts for line in plan.lines)),
    ]  # fmt: skip
    notes = [text % {"count": count} for text, count in gaps if count]
    if plan.budget is not None and plan.total_cost > plan.budget + 0.005:
        notes.append(_("The minimums of critical equipment cost more than the budget. They are ordered all the same."))
    if plan.prospects and (favoured := standard_favoured(plan.prospects.backtest, plan.guarantee)):
        notes.append(favoured)
    last = max((line.outlook.last_month or 0 for line in plan.lines), default=0)
    if 0 < last < month_index(timezone.localdate()) - 12:
        notes.append(
            _("The history ends in %(month)s. The plan takes demand to have stayed as it was then.")
            % {"month": month_text(last)}
        )
    if stale_ship_ids():
        notes.append(_("The latest records are still being worked in."))
    return notes


def store_note(store: Store) -> str:
    return _(store.dataset.note) if store.dataset and store.dataset.note else ""


def plan_table(plan: Plan) -> Table[Line]:
    columns: list[Column[Line]] = [
        Column(_("Part"), lambda line: line.label, link=lambda line: part_url(plan, line)),
        count_column(_("To order"), lambda line: line.order),
        money_column(pgettext("of parts", "Cost"), lambda line: line.cost),
        chance_column(
            _("Chance to cover"),
            lambda line: None if line.outlook.basis == "none" else line.covers,
            tone=lambda line: "warn" if line.order < line.wanted else "",
        ),
        Column(
            _("Expected demand"),
            lambda line: None if line.outlook.basis == "none" else line.outlook.mean,
            numeric=True,
            exported_with=[(_("Based on"), lambda line: BASES[line.outlook.basis])],
        ),
        chance_column(_("Guarantee"), lambda line: line.guarantee),
        count_column(_("Stock by the standard"), lambda line: line.standard_stock),
        count_column(_("Recommended stock"), lambda line: line.stock),
        count_column(_("Planned and owed"), lambda line: line.planned + line.owed),
        count_column(_("On hand"), lambda line: line.on_hand),
        count_column(_("On order"), lambda line: line.on_order),
        count_column(_("Order by the standard"), lambda line: line.standard_order),
    ]
    if plan.ships:
        columns.insert(-1, count_column(_("On board, net of transfers"), lambda line: line.aboard + line.moved))
    lines = sorted(plan.lines, key=lambda line: (-(line.cost or 0), -line.order))
    return Table(
        "plan", columns, lines, empty=_("There is nothing to plan yet. Load a catalogue, stock and consumption.")
    )


def curve_table(points: list[Point]) -> Table[Point]:
    columns: list[Column[Point]] = [
        chance_column(_("Guarantee for every part"), lambda point: point.guarantee),
        money_column(pgettext("of parts", "Cost"), lambda point: point.cost),
        chance_column(_("Chance to cover"), lambda point: point.covers),
        Column(_("Units short, expected"), lambda point: point.units_short, numeric=True),
    ]
    return Table("curve", columns, points)


def cover_months(months: float) -> str:
    return f"> {LONGEST_MONTHS}" if months >= LONGEST_MONTHS else number_format(f"{months:.1f}")


def cover_range(cover: Cover) -> str:
    return _("%(lower)s to %(upper)s") % {"lower": cover_months(cover.soonest), "upper": cover_months(cover.latest)}


def cover_table(plan: Plan, covers: list[Cover]) -> Table[Cover]:
    columns: list[Column[Cover]] = [
        Column(_("Part"), lambda cover: cover.line.label, link=lambda cover: part_url(plan, cover.line)),
        count_column(_("Free stock"), lambda cover: cover.free),
        count_column(_("On order"), lambda cover: cover.line.on_order),
        Column(_("Lasts, months"), lambda cover: cover.months, text=lambda c: cover_months(c.months), numeric=True),
        Column(_("90 % range"), cover_range, numeric=True),
        count_column(_("Lead time, days"), lambda cover: cover.line.outlook.lead_time_days),
        chance_column(
            _("Runs out within the lead time"),
            lambda cover: cover.risk,
            tone=lambda cover: "bad" if cover.risk >= 0.5 else "",
        ),
    ]
    return Table("running-out", columns, covers, page_size=15)


def backtest_sentence(test: Backtest) -> str:
    return _(
        "Planned at past dates for a guarantee of %(guarantee)s, the recommended stock met the next year's demand in "
        "%(ours)s of cases, and the standard's in %(standard)s."
    ) % {
        "guarantee": percent(test.guarantee),
        "ours": percent(test.recommended.covered),
        "standard": percent(test.standard.covered),
    }


def standard_favoured(tests: list[Backtest], guarantee: float) -> str:
    """A sentence if formula 12 had the lower loss in the test nearest to this guarantee."""
    test = min(tests, key=lambda test: abs(test.guarantee - guarantee), default=None)
    if test is None or test.standard.pinball_loss >= test.recommended.pinball_loss:
        return ""
    return _(
        "On your own past demand the standard's stock did better: at a guarantee of %(guarantee)s its loss from "
        "shortage and surplus was %(standard)s against the recommended stock's %(ours)s, over %(cases)s cases."
    ) % {
        "guarantee": percent(test.guarantee),
        "standard": significant(test.standard.pinball_loss),
        "ours": significant(test.recommended.pinball_loss),
        "cases": whole(test.plans),
    }


def backtest_table(tests: list[Backtest]) -> Table[Any]:
    rows = [
        (test, name, score)
        for test in tests
        for name, score in ((_("Recommended stock"), test.recommended), (_("Stock by the standard"), test.standard))
    ]
    columns: list[Column[Any]] = [
        Column(_("Method"), lambda row: row[1]),
        chance_column(_("Promised"), lambda row: row[0].guarantee),
        Column(_("Demand met"), lambda row: row[2].covered, text=lambda row: percent(row[2].covered), numeric=True),
        Column(_("Mean stock"), lambda row: row[2].mean_stock, numeric=True),
        Column(_("Loss from shortage and surplus"), lambda row: row[2].pinball_loss, numeric=True),
        count_column(_("Planning dates"), lambda row: row[0].dates),
        count_column(_("Cases"), lambda row: row[0].plans),
    ]
    return Table("backtest", columns, rows, empty=_("A test on past demand needs three years of history."))


def bounded(estimate: float | None, lower: float | None, upper: float | None) -> str:
    if estimate is None or (lower is None and upper is None):
        return significant(estimate)
    return f"{significant(estimate)} ({interval(lower, upper)})"
