"""Two ships, manufacturers, models, ship types, series or items compared."""

from typing import Any, NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis import explaining, verdicts
from fleet.analysis.pairs import Pair, pair
from fleet.analysis.parameters import chosen
from fleet.analysis.ranking import STRATUM
from fleet.analysis.sampling import readable
from fleet.blocks.kinds import Block, Estimate, Folded, Intervals, Option, Options, Text, Tile, Verdict, joined
from fleet.indicators.groups import Group, groups
from fleet.indicators.life_wording import estimate_column, p_value_text
from fleet.indicators.wording import indicator_table, one_failure_in
from fleet.methods import comparing, estimates
from fleet.rollups.scope import Scope
from fleet.rollups.selection import FILTERS
from fleet.rollups.tally import Dimension, Key, tally
from fleet.web.numbers import interval, shown, significant
from fleet.web.tables import Column, Table

GROUPINGS: tuple[Dimension, ...] = ("manufacturer", "model", "ship", "ship_type", "series", "item")
Z_WARNING = _(
    "The standard's Z rule calls two identical engines different about half the time, so it is shown but does not "
    "decide the wording."
)


class Test(NamedTuple):
    name: StrOrPromise
    ratio: estimates.Estimate
    statistic: str
    differs: bool


def _candidates(scope: Scope, by: Dimension) -> dict[Group, dict[Key, int]]:
    """The groups with hours, each with its failures by stratum."""
    found: dict[Any, dict[Key, int]] = {}
    for (group_id, *stratum), total in tally(scope, [by, *STRATUM]).items():
        if total.hours > 0 and group_id is not None:
            found.setdefault(group_id, {})[tuple(stratum)] = total.failures
    named = groups(by, list(found))
    return {named[pk]: found[pk] for pk in sorted(found, key=lambda pk: named[pk].label.casefold())}


def _group(
    query: QueryDict, name: str, label: StrOrPromise, offered: list[Group], usual: Group
) -> tuple[Option, Group]:
    option = chosen(query, name, label, {group.name: group.label for group in offered}, usual.name, lenient=True)
    return option, next(group for group in offered if group.name == option.value)


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    offered = [by for by in GROUPINGS if by != "item" or readable(scope)]
    usual = query.get("by") or next((by for by in offered if len(_candidates(scope, by)) > 1), offered[0])
    grouping = chosen(query, "by", _("What to compare"), {by: FILTERS[by] for by in offered}, usual)
    by = next(by for by in offered if by == grouping.value)
    found = _candidates(scope, by)
    if len(found) < 2:
        return [Options([grouping]), Text(_("Fewer than two of these have hours in this selection."), "empty")]
    busiest = max(found, key=lambda group: sum(found[group].values()))
    first_option, first = _group(query, "first", _("First"), list(found), busiest)
    others = [group for group in found if group != first]
    nearest = max(others, key=lambda group: sum(n + 1 for key, n in found[group].items() if key in found[first]))
    second_option, second = _group(query, "second", _("Second"), others, nearest)
    options = Options([grouping, first_option, second_option])
    missing = gettext("“%(name)s” cannot be compared in this selection, so “%(other)s” is shown in its place.")
    swapped = [
        Text(missing % {"name": query[option.name], "other": group.label}, "warning")
        for option, group in ((first_option, first), (second_option, second))
        if query.get(option.name) not in (None, "", option.value)
    ]
    if (both := pair(scope, by, first, second)) is None:
        return [
            options,
            *swapped,
            Text(_("These two have no equipment class in common, so they cannot be compared."), "empty"),
        ]
    rates = [
        Estimate(
            row.group.label,
            1000 * rate.estimate,
            1000 * rate.lower,
            1000 * rate.upper,
            one_failure_in(row),
            row.records_url,
        )
        for row in (both.first, both.second)
        if (rate := row.rate)
    ]
    classes = verdicts.listed([group.label for group in groups("class", both.classes).values()])
    note = gettext("Over the classes that both have: %(classes)s.") % {"classes": classes}
    return [
        options,
        *swapped,
        _verdict(both),
        Intervals("pair", _("How often each fails, with 90 % intervals"), rates, _("Failures per 1000 h"), note=note),
        indicator_table([both.first, both.second], FILTERS[by]),
        *(explaining.steps_blocks(both.judgement.judged.steps) if both.judgement else []),
        Folded(_("The tests"), [tests_table(both.exact, both.z, both.like_for_like), Text(Z_WARNING)]),
        Text(
            _(
                "Given their total, the first group's failures follow a binomial law if the two rates are equal: that "
                "is the exact test. It takes every hour as alike. The like-for-like test decides the wording: it "
                "compares within each class, and allows for repeat repairs, age, use, duty and reporting. "
                "A difference is shown when the 90 % interval of the ratio leaves out 1."
            ),
            "method",
        ),
    ]


def _verdict(both: Pair) -> Verdict:
    names = {"first": both.first.group.label, "second": both.second.group.label}
    headline, tone = {
        "higher": (gettext("%(first)s fails more often than %(second)s"), "bad"),
        "lower": (gettext("%(first)s fails less often than %(second)s"), "good"),
        "undecided": (gettext("%(first)s is not shown to differ from %(second)s"), ""),
    }[both.verdict]
    text = gettext("The first fails %(ratio)s times as often as the second (%(interval)s).") % {
        "ratio": significant(both.ratio.estimate),
        "interval": interval(both.ratio.lower, both.ratio.upper),
    }
    tiles = [
        verdicts.mtbf_tile(gettext("MTBF of %(name)s") % {"name": row.group.label}, row)
        for row in (both.first, both.second)
    ]
    p_value = min(both.p_values)
    sure = _("Very sure") if p_value < 0.001 else _("Fairly sure")
    sure = _("No difference shown") if both.verdict == "undecided" else sure
    tiles.append(Tile(_("How sure"), sure, verdicts.luck(p_value), both.first.records_url))
    texts = [text if both.ratio.estimate is not None else ""]
    if both.judgement:
        texts.append(explaining.steps_sentence(both.judgement.judged.steps))
        if both.inseparable_from:
            texts.append(gettext("These records cannot tell their difference apart from other causes."))
        elif both.judgement.since:
            since = gettext("Their difference has narrowed, so they are judged on the records since %(day)s.")
            texts.append(since % {"day": shown(both.judgement.since)})
    return Verdict("", headline % names, joined(texts), tone, tiles)


def tests_table(
    exact: comparing.RateComparison, z: comparing.StandardZ | None, standing: comparing.Standing | None = None
) -> Table[Test]:
    def one_sided(*p_values: float | None) -> str:
        return gettext("one-sided p: %(p)s") % {"p": p_value_text(min(p or 0.0 for p in p_values))}

    rows = []
    if standing and standing.against_others:
        p_text = one_sided(standing.p_worse, standing.p_better)
        rows.append(Test(_("Like for like"), standing.against_others, p_text, standing.verdict != "undecided"))
    rows.append(
        Test(_("Exact test"), exact.ratio, one_sided(exact.p_higher, exact.p_lower), exact.verdict != "undecided")
    )
    if z:
        ratio = estimates.Estimate(exact.ratio.estimate)
        rows.append(Test(_("Z rule of RD 31.22.02-83"), ratio, f"Z = {significant(z.z)}", z.significant))
    columns: list[Column[Test]] = [
        Column(_("Test"), lambda row: str(row.name)),
        estimate_column(gettext("Ratio of the rates (90 % interval)"), lambda row: row.ratio),
        Column(_("Statistic"), lambda row: row.statistic),
        Column(_("It says"), lambda row: gettext("they differ") if row.differs else gettext("not shown to differ")),
        Column(_("Decides the wording"), lambda row: row is rows[0]),
    ]
    return Table("tests", columns, rows)
