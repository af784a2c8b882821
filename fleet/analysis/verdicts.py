"""What a ranking says, and how sure it is, in words."""

from django.utils.translation import gettext, ngettext, pgettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis import explaining
from fleet.analysis.ranking import League, Ranked
from fleet.blocks.kinds import Estimate, Tile, Verdict, joined
from fleet.indicators.costs import known_for, without_rate
from fleet.indicators.figures import Indicator
from fleet.indicators.life_wording import estimate_text
from fleet.indicators.wording import mtbf_text
from fleet.methods import estimates
from fleet.methods.rates import Mtbf
from fleet.register.money import company_currency
from fleet.rollups.tally import Tally
from fleet.web.numbers import NOTHING, exact, interval, money, significant, whole

BUYING_QUESTION = _("Which manufacturer should we stop buying, and how sure are we?")
VERDICTS = {
    "worse": _("shown to be worse"),
    "suspect": _("may be worse"),
    "undecided": _("not shown to differ"),
    "better": _("seems better"),
    "no_peers": _("nothing to compare with"),
}
TONES = {"worse": "bad", "suspect": "warn", "better": "good"}
WORTH_ACTING_FROM = 1.1
"""A large fleet can prove a difference too small to change a purchase."""
NO_ESTIMATE = estimates.Estimate(None)
MOST_NAMED = 4
MOST_DRAWN = 20


def luck(p_value: float) -> str:
    if p_value < 0.0001:
        return gettext("luck alone would give this less than once in %(times)s") % {"times": whole(10_000)}
    if p_value > 0.3:
        return gettext("luck alone would often give this")
    return gettext("luck alone would give this about once in %(times)s") % {"times": whole(float(f"{1 / p_value:.2g}"))}


def bounds_note(figure: estimates.Estimate | Mtbf) -> str:
    if figure.upper is None:
        return gettext("at least %(value)s") % {"value": significant(figure.lower)} if figure.lower else ""
    return gettext("90 %% interval: %(interval)s") % {"interval": interval(figure.lower, figure.upper)}


def mtbf_tile(label: StrOrPromise, row: Indicator) -> Tile:
    if row.mtbf is None or row.mtbf.estimate is None:
        return Tile(label, mtbf_text(row.mtbf), _("no failures") if row.mtbf else "", row.records_url)
    hours = gettext("%(hours)s h") % {"hours": significant(row.mtbf.estimate)}
    return Tile(label, hours, bounds_note(row.mtbf), row.records_url)


def worst_of(league: League) -> Ranked | None:
    """The costliest of those shown to be worse, or else the likeliest suspect."""
    named = [row for row in league.rows if row.group.id is not None]
    if worse := [row for row in named if row.verdict == "worse"]:
        by_cost = all(row.excess_cost is not None for row in worse)
        return max(worse, key=lambda row: (by_cost and row.excess_cost, row.hours_lost or 0, row.excess_failures))
    return min((row for row in named if row.verdict == "suspect"), key=lambda r: r.standing.p_worse or 0, default=None)


def worth_acting(row: Ranked) -> bool:
    return row.verdict == "worse" and row.ratio is not None and (row.ratio.lower or 0) > WORTH_ACTING_FROM


def ratio_sentence(row: Ranked) -> str:
    if row.ratio is None:
        return gettext("No other equipment of the same classes has hours and failures to compare with.")
    bounds = interval(row.ratio.lower, row.ratio.upper)
    values = {"name": row.group.label, "ratio": significant(row.ratio.estimate), "interval": bounds}
    if row.ratio.estimate is None:
        return gettext("%(name)s has had failures where others of the same classes had none.") % values
    if round(row.ratio.estimate, 2) <= 1:
        wording = pgettext(
            "a ratio up to 1", "%(name)s fails %(ratio)s times as often as others of the same classes (%(interval)s)."
        )
        return wording % values
    return gettext("%(name)s fails %(ratio)s times as often as others of the same classes (%(interval)s).") % values


def explained(row: Ranked) -> str:
    """Its ratio, what the allowances did to it, and what stands in the way of advice."""
    steps = explaining.steps_sentence(row.steps) if row.ratio else ""
    return joined([ratio_sentence(row), steps, explaining.caveat(row.inseparable_from, row.since)])


def verdict_text(row: Ranked) -> str:
    if row.inseparable_from:
        return str(explaining.INSEPARABLE[row.inseparable_from])
    return gettext("has recovered") if row.judgement and row.judgement.recovered else str(VERDICTS[row.verdict])


def purchase(row: Ranked) -> str:
    """The make, with the equipment that the advice is about."""
    equipment = explaining.equipment_named(row.judgement.class_ids) if row.judgement else ""
    values = {"name": row.group.label, "equipment": equipment}
    return gettext("%(name)s’s %(equipment)s") % values if equipment else row.group.label


def ratio_tile(label: StrOrPromise, row: Ranked) -> Tile:
    ratio = row.ratio or NO_ESTIMATE
    times = NOTHING if ratio.estimate is None else f"× {significant(ratio.estimate)}"
    return Tile(label, times, bounds_note(ratio), row.records_url)


def evidence_tiles(row: Ranked) -> list[Tile]:
    standing, ratio, url = row.standing, row.ratio, row.records_url
    if ratio is None:
        return [Tile(_("Failures"), whole(standing.observed), "", url)]
    lower = ratio.estimate is not None and ratio.estimate < 1
    p_value = (standing.p_better if lower else standing.p_worse) or 0.0
    sureness = {
        "worse": gettext("Very sure") if p_value < 0.001 else gettext("Sure"),
        "suspect": gettext("Not sure yet"),
        "better": gettext("Very sure") if p_value < 0.001 else gettext("Fairly sure"),
    }.get(row.verdict, gettext("No difference shown"))
    evidence = ngettext(
        "on %(ships)s ship, where the others' rate would give %(expected)s",
        "on %(ships)s ships, where the others' rate would give %(expected)s",
        standing.ships,
    ) % {"ships": whole(standing.ships), "expected": significant(standing.observed - row.excess_failures)}
    tiles = [
        ratio_tile(_("Against like equipment"), row),
        Tile(_("How sure"), sureness, luck(p_value), url),
        Tile(_("Failures"), whole(standing.observed), evidence, url),
    ]
    if row.hours_lost and row.verdict in ("worse", "suspect"):
        timed = gettext("in restoring the extra failures; the mean time is %(known)s")
        timed %= {"known": known_for(row.tally.restorations, row.tally)}
        tiles.append(Tile(_("Hours lost"), significant(row.hours_lost), timed, url))
    return [*tiles, *cost_tiles(row.tally, url)]


def cost_tiles(total: Tally, url: str) -> list[Tile]:
    """Those of the failures' cost and off-hire that are known."""
    tiles = []
    if total.costs or total.unconverted:
        note = "; ".join(filter(None, [known_for(total.costs, total), without_rate(total)]))
        tiles.append(Tile(_("Cost of failures"), money(total.known_cost, company_currency()), note, url))
    if total.off_hires:
        tiles.append(
            Tile(_("Off-hire, h"), exact(round(total.off_hire_hours, 1)), known_for(total.off_hires, total), url)
        )
    return tiles


def _first_is(row: Ranked) -> str:
    values = {"name": row.group.label, "ratio": estimate_text(row.ratio), "verdict": verdict_text(row)}
    return gettext("First in the ranking is %(name)s, at %(ratio)s: %(verdict)s.") % values if row.ratio else ""


def _before_allowances(row: Ranked) -> str:
    opening = gettext("%(name)s looks worst before the allowances.") % {"name": row.group.label}
    return joined([opening, explaining.steps_sentence(row.steps), explaining.caveat(row.inseparable_from, row.since)])


def league_verdict(league: League, by: str) -> Verdict:
    buying = league.across_ships and by in ("manufacturer", "model")
    question = BUYING_QUESTION if buying and by == "manufacturer" else ""
    if not any(row.ratio for row in league.rows):
        text = gettext("No other equipment of the same classes has hours and failures to compare with.")
        return Verdict(question, _("There is nothing to compare yet"), text)
    if (worst := worst_of(league)) is None:
        text = gettext("None has more failures than luck can explain. With few failures, a real difference can hide.")
        looks_worst = max(league.rows, key=lambda row: (row.raw_ratio and row.raw_ratio.lower) or 0)
        first = league.rows[0]
        if looks_worst.raw_ratio and (looks_worst.raw_ratio.lower or 0) > 1:
            text = joined([explained(first), "" if looks_worst is first else _before_allowances(looks_worst)])
        return Verdict(question, _("None is shown to be worse than the others"), text)
    name = worst.group.label
    if worst.verdict == "suspect":
        headline = gettext("None is shown to be worse, but watch %(name)s")
        more = gettext("Among so many, one may well look this bad by luck.")
    else:
        stop = buying and worth_acting(worst)
        headline = gettext("Stop buying %(name)s") if stop else gettext("%(name)s fails more often than it should")
        name = purchase(worst) if stop and by == "manufacturer" else name
        others = [row.group.label for row in league.rows if row.verdict == "worse" and row is not worst]
        more = gettext("Also shown to be worse: %(names)s.") % {"names": listed(others)} if others else ""
    first = league.rows[0]
    text = joined([explained(worst), more, "" if first is worst else _first_is(first)])
    return Verdict(question, headline % {"name": name}, text, TONES[worst.verdict], evidence_tiles(worst))


def listed(names: list[str]) -> str:
    values = {"names": ", ".join(names[:MOST_NAMED]), "count": whole(len(names) - MOST_NAMED)}
    return gettext("%(names)s and %(count)s more") % values if len(names) > MOST_NAMED else values["names"]


def ratio_estimates(rows: list[Ranked]) -> list[Estimate]:
    return [
        Estimate(
            row.group.label,
            ratio.estimate,
            ratio.lower or 0.0,
            ratio.upper,
            f"{estimate_text(ratio)}: {verdict_text(row)}",
            row.records_url,
            TONES.get(row.verdict, ""),
        )
        for row in rows[:MOST_DRAWN]
        if (ratio := row.ratio) and ratio.estimate is not None and ratio.upper is not None
    ]
