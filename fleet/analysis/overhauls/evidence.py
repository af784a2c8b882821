"""The case for changing an interval, as blocks: for a page, and for the maker and the class society on paper."""

from collections import defaultdict
from statistics import median

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.analysis.overhauls.case import EARLY, LATE, Aged, Candidate, Case, Price, by_unit
from fleet.blocks.kinds import Block, Curves, Estimate, Intervals, Line, Point, Text, Tile, Verdict, heading, joined
from fleet.gensets.models import Declaration
from fleet.indicators import overhauls
from fleet.indicators.condition_wording import around
from fleet.indicators.figures import records_url
from fleet.indicators.life_wording import estimate_text
from fleet.methods import estimates
from fleet.methods.comparing import RateComparison
from fleet.methods.life import kaplan_meier
from fleet.methods.overhaul_intervals import FEWEST_RUNS
from fleet.methods.rates import THIN_EVIDENCE_BELOW, rate
from fleet.register.money import company_currency
from fleet.register.names import name_key
from fleet.web.numbers import NOTHING, exact, money, percent, significant, whole
from fleet.web.tables import Column, Table

MOST_QUANTITIES = 3
METHOD = gettext_lazy(
    "A run lasts from one overhaul to the next. Failures and hours are summed in bands of hours since the overhaul, "
    "and no law is fitted. An interval costs one overhaul and the failures expected within it, over its hours. It is "
    "judged only where at least five runs were watched that long. This supposes that an overhaul does the same work "
    "whatever the interval. Bounds are 90 %; those of the tests and the costs are widened where failures come in "
    "bursts, and take the mean costs as exact. Off-hire is not priced."
)


def _ratio(test: RateComparison) -> dict[str, str]:
    return {"ratio": estimate_text(test.ratio)}


def _effect(case: Case) -> list[str]:
    early, late = case.early, case.late
    ages = {"early": whole(EARLY * case.present), "late": whole(LATE * case.present)}
    if early is None or late is None:
        return [_("There are too few failures after overhauls to say what an overhaul does.")]
    of_late = {
        "higher": _(
            "Overhauls help: past %(late)s h, failures come %(ratio)s times as often as from %(early)s h until then."
        ),
        "lower": _("Failures grow rarer with hours: past %(late)s h they come %(ratio)s times as often as before."),
        "undecided": _(
            "Failures are not shown to grow with hours: past %(late)s h they come %(ratio)s times as often as before."
        ),
    }
    of_early = (
        _("Overhauls bring early failures: in the first %(early)s h they come %(ratio)s times as often as after.")
        if early.verdict == "higher"
        else _("Early failures are not shown: in the first %(early)s h they come %(ratio)s times as often as after.")
    )
    return [of_late[late.verdict] % (ages | _ratio(late)), of_early % (ages | _ratio(early))]


def verdict(case: Case, yearly_hours: float) -> Verdict:
    best, url = case.best, records_url(case.scope.selection)
    values = {"present": whole(case.present), "best": whole(best and best.hours)}
    if case.bands.seen_to < case.present:
        headline = _("Too few runs have been watched to %(present)s h to judge the interval")
    elif case.costs is None:
        headline = _("Give the costs of an overhaul and of a failure to weigh the interval of %(present)s h")
    elif best is None:
        headline = _("No interval within the ages seen is shown to cost less than %(present)s h")
    elif best.hours > case.present:
        headline = _("The records support lengthening the interval from %(present)s to %(best)s h")
    else:
        headline = _("The records support shortening the interval from %(present)s to %(best)s h")
    seen = _("median of those seen: %(intervals)s") % {"intervals": whole(len(case.kept))}
    failures = sum(len(run.failures) for run in case.watched)
    thin = _("thin evidence") if failures < THIN_EVIDENCE_BELOW else ""
    tiles = [
        Tile(
            _("Present interval"),
            f"{whole(case.present)} {_('h')}",
            _("as given") if case.given_present else seen,
            f"{url}#other-jobs",
        ),
        Tile(
            _("Runs after an overhaul"),
            whole(len(case.runs)),
            _("units: %(units)s") % {"units": whole(len(by_unit(case.runs)))},
            f"{url}#other-jobs",
        ),
        Tile(_("Failures in them"), whole(failures), thin, url),
    ]
    if best and best.outcome and best.outcome.more_cost:
        saving = _scaled(best.outcome.more_cost, -yearly_hours)
        bounds = _("%(lower)s to %(upper)s") % {"lower": significant(saving.upper), "upper": significant(saving.lower)}
        tiles.append(
            Tile(_("Saving a year, of one unit"), money(_rounded(saving.estimate), company_currency()), bounds, url)
        )
    return Verdict(
        _("Should the interval between overhauls change?"),
        headline % values,
        joined(_effect(case)),
        "good" if best else "",
        tiles,
    )


def _rounded(amount: float | None) -> float | None:
    return None if amount is None else float(f"{amount:.3g}")


def _scaled(figure: estimates.Estimate, times: float) -> estimates.Estimate:
    return estimates.Estimate(
        *(None if x is None else x * times for x in (figure.estimate, figure.lower, figure.upper))
    )


def failures_by_age(case: Case) -> list[Block]:
    bands, rows = case.bands, []
    for start, end, failures, hours in zip(bands.edges, bands.edges[1:], bands.failures, bands.hours, strict=False):
        if hours > 0:
            flow = rate(round(failures), hours / 1000)
            label = _("%(lower)s to %(upper)s") % {"lower": whole(start), "upper": whole(end)}
            told = _("Failures: %(failures)s in %(hours)s h") % {"failures": whole(failures), "hours": whole(hours)}
            url, tone = records_url(case.scope.selection), "warn" if end > bands.seen_to else ""
            rows.append(Estimate(f"{label} {_('h')}", flow.estimate, flow.lower, flow.upper, told, url, tone))
    if not any(row.value for row in rows):
        return []
    mean = 1000 * bands.failures.sum() / bands.hours.sum()
    note = _("Bands past %(hours)s h have another marker: too few runs were watched through them.")
    thin = note % {"hours": whole(bands.seen_to)} if rows[-1].tone else ""
    return [
        Intervals(
            "by-age", _("Failures by hours since overhaul"), rows, _("Failures in 1000 h"), (mean, _("mean")), thin
        )
    ]


def intervals(case: Case, yearly_hours: float) -> list[Block]:
    def yearly(name: str, heading: str) -> Column[Candidate]:
        def figure(row: Candidate) -> estimates.Estimate:
            found = getattr(row.outcome, name, None)
            is_change = name.startswith("more") and row.hours == case.present
            return estimates.Estimate(None) if found is None or is_change else _scaled(found, yearly_hours)

        def text(row: Candidate) -> str:
            return (
                _("beyond the ages seen") if row.outcome is None and name == "failures" else estimate_text(figure(row))
            )

        bounds = [
            (_("%(figure)s, lower bound") % {"figure": heading}, lambda row: figure(row).lower),
            (_("%(figure)s, upper bound") % {"figure": heading}, lambda row: figure(row).upper),
        ]
        return Column(heading, lambda row: figure(row).estimate, text, numeric=True, exported_with=bounds)

    def label(row: Candidate) -> str:
        mark = _("present") if row.hours == case.present else _("proposed") if row.hours == case.proposed else ""
        return f"{whole(row.hours)} ({mark})" if mark else whole(row.hours)

    currency = {"currency": company_currency() or NOTHING}
    columns: list[Column[Candidate]] = [
        Column(_("Interval, h"), lambda row: row.hours, label),
        Column(_("Overhauls a year"), lambda row: yearly_hours / row.hours, numeric=True),
        yearly("failures", _("Failures a year")),
        yearly("more_failures", _("Change in failures")),
    ]
    if case.costs:
        columns += [yearly("cost", _("Cost a year, %(currency)s") % currency), yearly("more_cost", _("Change in cost"))]
    if any(row.reaching < 1 for row in case.candidates):
        share = lambda row: row.reaching if row.outcome else None  # noqa: E731
        columns.append(
            Column(
                _("Reach it with no limit state"),
                share,
                lambda row: percent(round(row.reaching, 2)) if row.outcome else NOTHING,
                numeric=True,
            )
        )
    intro = _("For one unit that runs %(hours)s h a year. An overhaul costs %(overhaul)s, and a failure %(failure)s.")
    told = {
        "hours": significant(yearly_hours),
        "overhaul": _price(case.overhaul_cost),
        "failure": _price(case.failure_cost),
    }
    return [
        heading(_("What another interval would bring")),
        Text(intro % told, "muted"),
        Table("intervals", columns, case.candidates),
    ]


def _price(price: Price) -> str:
    if price.mean is None:
        return _("an unknown amount")
    amount = {"amount": money(price.mean, company_currency()), "known": whole(price.known)}
    return (_("%(amount)s (the mean of %(known)s)") if price.known else _("%(amount)s (as given)")) % amount


def limits(case: Case) -> list[Block]:
    """Where the records cannot tell."""
    values = {
        "seen": whole(case.bands.seen_to),
        "longest": whole(max(run.hours for run in case.runs)),
        "runs": FEWEST_RUNS,
    }
    texts = [
        _(
            "The records say nothing reliable of ages past %(seen)s h since an overhaul: fewer than %(runs)d runs were "
            "watched through the next band, and the longest lasted %(longest)s h. No figure is carried beyond that."
        )
        % values
    ]
    if case.costs and case.bands.seen_to >= case.present:
        failures, hours = case.bands.between(LATE * case.present, case.present)
        rates = {"even": 1000 * case.bands.break_even_rate(case.present, case.costs), "now": 1000 * failures / hours}
        text = _(
            "A longer interval would pay so long as its added hours brought fewer than %(even)s failures in 1000 h. "
            "The second half of the present one brings %(now)s. Only a trial on some units can show the rest."
        )
        texts.append(text % {name: significant(value) for name, value in rates.items()})
    if any(run.ending == "limit" for run in case.runs):
        texts.append(
            _(
                "Some overhauls were called for by condition. The units that ran longest are then the sounder ones, "
                "and the costs leave out the overhauls that would come before their time."
            )
        )
    if unstated := sum(run.ending == "unstated" for run in case.every_run):
        texts.append(
            _("Overhauls with no reason given are taken as by schedule: %(number)s.") % {"number": whole(unstated)}
        )
    if case.worn_by < float("inf"):
        text = _(
            "A measurement reached its limit %(hours)s h after an overhaul, so no interval is lengthened past that."
        )
        texts.append(text % {"hours": whole(case.worn_by)})
    texts.append(_("A failure too rare to be in these records, however grave, is not weighed here."))
    return [heading(_("Where the records cannot tell")), *map(Text, texts)]


def wear(case: Case) -> list[Block]:
    by_quantity = defaultdict(list)
    for each in case.measured:
        by_quantity[name_key(each.record.quantity), name_key(each.series.units)].append(each)
    commonest = sorted(by_quantity.values(), key=len, reverse=True)[:MOST_QUANTITIES]
    found = [block for number, rows in enumerate(commonest) for block in _wear_of(f"wear-{number}", rows, case.present)]
    none = Text(_("No measurements are recorded after these overhauls."), "empty")
    return [heading(_("Wear since overhaul")), *(found or [none])]


def _wear_of(name: str, rows: list[Aged], present: float) -> list[Block]:
    points = [
        Point(exact(record.value), age, record.value, reverse("register:measurements", args=[record.position_id]))
        for _series, record, age in rows
    ]
    stated = [row.series.limit for row in rows if row.series.limit is not None]
    limit, oldest = [median(stated)] if stated else [], max(row.age for row in rows)
    span = around([*(point.y for point in points), *limit])
    lines = [Line(_("present interval"), [present] * 2, span, "muted", "dot")]
    lines += [Line(_("limit"), [0, max(present, oldest)], limit * 2, "bad", "dash")] if limit else []
    note = _("Measurements: %(all)s, up to %(hours)s h after an overhaul. At or past the limit: %(past)s.")
    past = whole(sum(row.series.reaches_limit(row.record.value) for row in rows)) if limit else NOTHING
    quantity = rows[0].record.quantity
    axis = ", ".join(filter(None, [quantity, rows[0].series.units]))
    return [
        Curves(name, quantity, lines, _("Hours since overhaul"), axis, points, y_range=span),
        Text(note % {"all": whole(len(rows)), "hours": whole(oldest), "past": past}, "muted"),
    ]


def assigned_life(case: Case, model_id: int | None) -> list[Block]:
    """The maker's life to overhaul against the field records (GOST R 53176-2008, 4.3)."""
    declared = (
        Declaration.objects.filter(model=model_id).exclude(model=None).values_list("overhaul_hours", flat=True).first()
    )
    if not declared:
        return []
    lives = overhauls.lives_of(run for run in case.every_run if not run.after)
    values = {"declared": whole(declared), "longest": whole(lives.time.max(initial=0))}
    if lives.time.max(initial=0) < declared and not lives.failures:
        text = _(
            "The maker assigns %(declared)s h to the first overhaul. No unit was watched that long without one (the "
            "longest: %(longest)s h) and none wore out sooner, so the records neither confirm nor refute it."
        )
        return [Text(text % values)]
    curve = kaplan_meier(lives)
    values |= {
        "worn": whole(curve.failures[curve.time < declared].sum()),
        "all": whole(lives.size),
        "reached": whole((lives.time >= declared).sum()),
    }
    text = _(
        "The maker assigns %(declared)s h to the first overhaul. Of the units watched (%(all)s), %(worn)s came to a "
        "limit state sooner, and %(reached)s ran that long."
    )
    return [Text(text % values)]
