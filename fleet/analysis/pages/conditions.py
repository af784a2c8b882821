"""Operating conditions and modes compared (RD 31.22.02-83, Table 5, task 2.1)."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.analysis.parameters import chosen
from fleet.analysis.shares import DIGITS, FEATURES, Share, grouping_of, share_text, shares_of, with_hours
from fleet.blocks.kinds import Block, Estimate, Intervals, Options, Text, answer, heading
from fleet.register.models import Code
from fleet.rollups.scope import Scope
from fleet.rollups.tally import Key, Tally, tally_failures
from fleet.web.numbers import NOTHING, percent
from fleet.web.tables import Column, Table

FACTORS = {name: FEATURES[name] for name in ("exposure", "latitude", "location", "mode")}


@dataclass(frozen=True)
class Circumstance:
    failures: Share
    cause: str  # the commonest, with its share
    consequence: str


def _commonest(tallies: dict[Key, Tally], factor: str) -> list[dict[str, str]]:
    """For causes and for consequences, by the factor's code: the commonest, and its share of that code's failures."""
    codes = {code.pk: code for code in Code.objects.filter(code_list__in=[factor, "cause", "consequence"])}
    counts: list[defaultdict[str, Counter[int | None]]] = [defaultdict(Counter), defaultdict(Counter)]
    for (key, *code_ids), total in tallies.items():
        if factor in DIGITS:
            code = key[DIGITS.index(factor)] if len(key) == len(DIGITS) else ""
        else:
            code = codes[key].code if key in codes else ""
        for by_code, code_id in zip(counts, code_ids, strict=True):
            by_code[code][code_id] += total.failures

    def commonest(counted: Counter[int | None]) -> str:
        number, code_id = max(((n, pk) for pk, n in counted.items() if pk and n), default=(0, 0))
        return f"{codes[code_id].name}, {percent(number / counted.total())}" if number else NOTHING

    return [{code: commonest(counted) for code, counted in by_code.items()} for by_code in counts]


def _table(tallies: dict[Key, Tally], factor: str, rows: list[Share]) -> Table[Circumstance]:
    causes, consequences = _commonest(tallies, factor)

    def restoration(row: Circumstance) -> float | None:
        total = row.failures.tally
        return total.restoration_hours / total.restorations if total.restorations else None

    columns: list[Column[Circumstance]] = [
        Column(FACTORS[factor], lambda row: row.failures.label),
        Column(_("Failures"), lambda r: r.failures.tally.failures, link=lambda r: r.failures.records_url, numeric=True),
        Column(
            _("Share (90 % interval)"),
            lambda row: row.failures.share.estimate,
            text=lambda row: share_text(row.failures.share),
            numeric=True,
        ),
        Column(_("Mean restoration, h"), restoration, numeric=True),
        Column(_("Commonest cause"), lambda row: row.cause),
        Column(_("Commonest consequence"), lambda row: row.consequence),
    ]
    listed = [Circumstance(row, causes.get(row.code, NOTHING), consequences.get(row.code, NOTHING)) for row in rows]
    return Table("conditions", columns, listed)


def blocks(scope: Scope, query: QueryDict) -> list[Block]:
    factor = chosen(query, "factor", _("Compare by"), FACTORS)
    tallies = tally_failures(with_hours(scope), [grouping_of(factor.value), "cause", "consequence"])
    rows = shares_of(scope, factor.value, [(key[0], total) for key, total in tallies.items()])
    if not (stated := [row for row in rows if row.code]):
        return [Options([factor]), Text(_("No act of this selection states it."), "empty")]
    estimates = [
        Estimate(
            row.label,
            100 * row.share.estimate,
            100 * row.share.lower,
            100 * row.share.upper,
            share_text(row.share),
            row.records_url,
        )
        for row in rows
    ]
    first = {"condition": stated[0].label, "share": share_text(stated[0].share)}
    return [
        Options([factor]),
        answer(gettext("Failures come most often under “%(condition)s”: %(share)s of them.") % first),
        Text(
            _(
                "Hours are not reported by condition or mode, so these are shares of failures, not rates. A condition "
                "harms the equipment only if its share of the failures is above its share of the hours: set the "
                "interval against what you know of the trade."
            ),
            "warning",
        ),
        Intervals("conditions", _("Shares, with 90 % intervals"), estimates, _("Share of failures, per cent")),
        heading(_("Causes and consequences under each")),
        _table(tallies, factor.value, rows),
        Text(
            _(
                "This is task 2.1 of RD 31.22.02-83, Table 5. Shares are formula 6, with exact binomial bounds. Where "
                "whole ships work in different conditions, “Compare two” sets their rates side by side."
            ),
            "method",
        ),
    ]
