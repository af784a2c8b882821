from typing import Any

from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.page import Page, Visit
from fleet.blocks import figures
from fleet.register.money import company_currency
from fleet.spares import wording
from fleet.spares.plan import Plan, plan
from fleet.spares.running_out import LONGEST_MONTHS, Cover, running_out
from fleet.spares.ship_wording import purchases
from fleet.spares.stores import store_named, store_url
from fleet.web.numbers import money, whole

MOST_DRAWN = 15
METHOD = [
    _(
        "Free stock is what is on hand less what ships are owed. "
        "It lasts until a demand cannot be met, if nothing arrives."
    ),
    _(
        "The back-test plans a year ahead at up to eight past dates, from the monthly history known then; it "
        "does not use the ages of parts. The loss (pinball loss) weighs units short against units left over, "
        "and less is better."
    ),
]


def draw(visit: Visit) -> list[Any]:
    chosen = visit.scope.selection["dataset"]
    if len(chosen) > 1:
        return [components.empty(gettext("Each data set has a stock of its own. Choose one."))]
    store = store_named(chosen[0] if chosen else None, make=False)
    planned = plan(store)
    tests = planned.prospects.backtest if planned.prospects else []
    return [
        *_running_out(visit, planned),
        components.heading(_("Has the promise been kept?")),
        components.answer(wording.backtest_sentence(tests[0]), " ", wording.standard_favoured(tests, planned.guarantee))
        if tests
        else None,
        components.table(visit, wording.backtest_table(tests)),
    ]


def _running_out(visit: Visit, planned: Plan) -> list[Any]:
    if not (covers := running_out(planned)):
        text = gettext("No part has both a stock and a history yet.")
        return [
            components.empty(
                text, " ", components.link(gettext("Catalogue and stock"), store_url(planned.store, "catalogue"))
            )
        ]
    at_risk = sum(cover.risk >= 0.5 for cover in covers)
    first = (
        gettext("“%(part)s” runs out first, in about %(months)s months.")
        if covers[0].free >= 0
        else gettext("“%(part)s” has run out already.")
    )
    risk = ngettext(
        "%(count)d part is likely to run out before an order placed today could arrive.",
        "%(count)d parts are likely to run out before an order placed today could arrive.",
        at_risk,
    )
    details = {"part": covers[0].line.label, "months": wording.cover_months(covers[0].months)}
    estimates = [_estimate(planned, cover) for cover in covers[:MOST_DRAWN] if cover.soonest < LONGEST_MONTHS]
    plan_url = store_url(planned.store, "plan")
    return [
        components.answer(first % details, " ", risk % {"count": at_risk} if at_risk else ""),
        components.tiles(
            [
                (
                    _("Parts to order"),
                    whole(len({line.outlook.part_id for _ship, line in purchases(planned)})),
                    plan_url,
                ),
                (_("Cost of the order"), money(planned.total_cost, company_currency()), plan_url),
                (
                    _("Units owed to ships"),
                    whole(sum(x.owed for x in planned.lines)),
                    store_url(planned.store, "requests"),
                ),
                (
                    _("Units on order"),
                    whole(sum(x.on_order for x in planned.lines)),
                    store_url(planned.store, "orders"),
                ),
            ]
        ),
        components.graph("running-out", figures.intervals(estimates, _("Months of stock left"))) if estimates else None,
        components.table(visit, wording.cover_table(planned, covers)),
    ]


def _estimate(planned: Plan, cover: Cover) -> figures.Estimate:
    hover = f"{wording.cover_months(cover.months)} ({wording.cover_range(cover)})"
    url, tone = wording.part_url(planned, cover.line), "bad" if cover.risk >= 0.5 else ""
    return figures.Estimate(cover.line.label, cover.months, cover.soonest, cover.latest, hover, url, tone)


PAGE = Page("spares", draw, filters=("dataset",), method=METHOD)
