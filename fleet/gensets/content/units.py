"""One item, or a group of them, against every norm; and the failures and cards behind that."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.gensets import wording
from fleet.gensets.checks import Check, NormCheck, PooledCheck
from fleet.gensets.content import charts
from fleet.gensets.content.blocks import Content, column, label_of, stated
from fleet.gensets.content.cards import BAND_TABLES
from fleet.gensets.content.trial_forms import counting_text
from fleet.gensets.models import Card, Declaration
from fleet.gensets.models.cards import AMBIENT_BANDS, LOAD_BANDS
from fleet.gensets.norms import by_year, rulings_of
from fleet.indicators.figures import records_url
from fleet.indicators.wording import mtbf_text
from fleet.methods.quarters import Quarter
from fleet.reports.models import Status
from fleet.rollups.models import Counting, FailureFact
from fleet.rollups.scope import Scope
from fleet.web.numbers import NOTHING, exact, shown, whole
from fleet.web.tables import Column, Table


class Line(NamedTuple):
    indicator: str
    figure: str
    norm: str
    evidence: str


def write_verdicts(
    content: Content, check: Check, declarations: Sequence[Declaration | None], name: str = "verdicts"
) -> None:
    def declared(field: str, written: Callable[[float | None], str]) -> str:
        return ", ".join(sorted({written(getattr(declaration, field, None)) for declaration in declarations}))

    def norm(indicator: str) -> str:
        return wording.norm_text(indicator, getattr(check.norm, wording.NORM_FIELDS[indicator], None))

    def life(indicator: str, field: str, written: Callable[[float | None], str], norm_field: str = "") -> Line:
        required = declared(norm_field, partial(wording.norm_text, indicator)) if norm_field else norm(indicator)
        found = declared(field, written)
        return Line(indicator, found, required, _("not declared") if found == NOTHING else _("as the maker declares"))

    bases = {
        "complete": _("every repair and all maintenance are timed"),
        "estimated": _("known times are extended to the rest"),
        "upper_bound": _("an upper bound: repair or maintenance time is unknown"),
    }
    judged = wording.tone_of(check, "restoration") and check.restoration_bounds
    restoration = str(wording.EVIDENCE[check.restoration_evidence]) if judged else NOTHING
    use = bases[check.technical_use_basis] if check.hours else NOTHING
    lines = [
        Line("mtbf", mtbf_text(check.mtbf), norm("mtbf"), wording.evidence_text(check)),
        Line("restoration", wording.restoration_text(check), norm("restoration"), restoration),
        Line("technical_use", wording.technical_use_text(check), norm("technical_use"), use),
        life("storage_life", "storage_life_years", wording.years_text),
        life("packed_life", "packed_life_years", wording.years_text, "packed_life_norm_years"),
        life("overhaul", "overhaul_hours", wording.hours_text, "overhaul_norm_hours"),
    ]
    columns: list[Column[Line]] = [
        Column(_("Indicator"), lambda line: wording.INDICATOR_NAMES[line.indicator]),
        Column(
            _("Verdict"),
            lambda line: wording.verdict_of(check, line.indicator),
            tone=lambda line: wording.tone_of(check, line.indicator),
        ),
        Column(_("Found"), lambda line: line.figure),
        Column(_("Norm"), lambda line: line.norm),
        Column(_("Evidence"), lambda line: line.evidence),
    ]
    if check.norm and check.mtbf:
        content.chart(
            charts.norm_chart(check.mtbf, check.norm.mtbf_hours), _("The MTBF and its interval against the norm")
        )
    content.table(Table(name, columns, lines))
    if check.norm:
        content.paragraph(_("Norms from %(table)s: %(row)s.") % {"table": check.norm.table, "row": check.norm.coverage})
    if any(wording.verdict_of(check, line.indicator).endswith("*") for line in lines):
        content.paragraph(wording.INFERRED_NOTE)


def check_sentence(check: Check) -> str:
    if not check.hours:
        return _("No hours of the norm's kind are reported, so there is no verdict on MTBF.")
    values = {"failures": wording.failures_in(check.failures, check.hours), "mtbf": mtbf_text(check.mtbf)}
    if not check.norm:
        return _("%(failures)s: MTBF %(mtbf)s. No table has a norm for it; add one from its specification.") % values
    return {
        "meets": _("%(failures)s: the MTBF of %(mtbf)s meets the norm of %(norm)s h."),
        "fails": _("%(failures)s: the MTBF of %(mtbf)s is under the norm of %(norm)s h."),
        "no_failures": _("%(failures)s: the MTBF is %(mtbf)s, against a norm of %(norm)s h."),
    }[check.mtbf_verdict] % {**values, "norm": whole(check.norm.mtbf_hours)}


def write_unit(content: Content, check: NormCheck, scope: Scope) -> None:
    content.answer(check_sentence(check))
    if notes := wording.notes_text(check):
        content.paragraph(_("Notes: %(notes)s.") % {"notes": notes})
    write_verdicts(content, check, [check.declaration])
    if check.declaration:
        content.paragraph(_("The maker's figures are from: %(source)s") % {"source": check.declaration.source})
        content.facts(stated(check.declaration, ["power_quality_limits", "limit_state", "conditions"]))
    write_years(content, scope, [check])
    content.heading(_("Failures"))
    if content.editable:
        content.paragraph(_("Open “counted” to name a failure's criterion, or to leave it out of an indicator."))
    write_acts(content, scope)
    cards = check.unit.cards.all()
    if check.unit.engine_type:
        content.heading(_("Quarterly cards"))
        content.table(cards_table(cards.select_related("installation__position__ship")))
        _write_bands(content, cards.filter(status=Status.ACCEPTED))
    content.method(*wording.METHOD)


def write_years(content: Content, scope: Scope, checks: Sequence[NormCheck]) -> None:
    def link(year: PooledCheck) -> str:
        return year.members[0].url if year.sets == 1 else records_url(year.selection)

    if years := by_year(scope, checks):
        content.heading(_("By year"))
        content.table(wording.pooled_table(years, "years", _("Year"), link))


def write_acts(content: Content, scope: Scope, *, with_item: bool = False) -> None:
    rulings = rulings_of(scope)

    def counting(fact: FailureFact) -> str:
        if fact.counting != Counting.COUNTED:
            return fact.get_counting_display()
        return counting_text(rulings[fact.act_id]) if fact.act_id in rulings else _("counted")

    def ruling_url(fact: FailureFact) -> str | None:
        if not content.editable or fact.counting != Counting.COUNTED:
            return None
        if (ruling := rulings.get(fact.act_id)) and ruling.pk and ruling.act_id == fact.act_id:
            return reverse("gensets:edit-ruling", args=[ruling.pk])
        return reverse("gensets:new-ruling", args=[fact.act_id])

    def criterion(fact: FailureFact) -> str | None:
        return rulings[fact.act_id].get_criterion_display() if fact.act_id in rulings else None

    columns: list[Column[FailureFact]] = [
        Column(_("Date"), lambda fact: fact.date, link=lambda fact: fact.act.get_absolute_url(), order_by="date"),
        *([Column[FailureFact](_("Genset"), lambda fact: fact.act.position)] if with_item else []),
        Column(_("Failures"), lambda fact: fact.count, numeric=True),
        Column(_("Part"), lambda fact: fact.act.part),
        Column(_("Description"), lambda fact: fact.act.description),
        Column(_("Restoration, h"), lambda fact: fact.restoration_hours, numeric=True, order_by="restoration_hours"),
        Column(_("Criterion"), criterion),
        Column(_("Against the norms"), counting, link=ruling_url),
    ]
    facts = scope.facts().select_related("act__position__ship").order_by("-date", "act")
    content.table(Table("failures", columns, facts, empty=_("No failures are recorded."), page_size=25))


def cards_table(cards: Any) -> Table[Card]:
    tones: dict[str, str] = {Status.ACCEPTED: "good", Status.RETURNED: "bad", Status.SUBMITTED: "warn"}
    columns: list[Column[Any]] = [
        Column(_("Genset"), lambda card: card.installation, link=Card.get_absolute_url, order_by="installation"),
        Column(_("Quarter"), lambda card: shown(Quarter.of(card.year, card.quarter)), order_by="year"),
        column(Card, "status", tone=lambda card: tones.get(card.status, ""), order_by="status"),
        Column(_("Hours"), lambda card: card.hours, text=lambda card: exact(card.hours), numeric=True),
        column(Card, "signed_by"),
    ]
    return Table("cards", columns, cards, empty=_("No quarterly card (Form 4) has been filled in."))


def _write_bands(content: Content, cards: Any) -> None:
    sums = cards.aggregate(**{f"all_{band}": Sum(band, default=0.0) for band in (*LOAD_BANDS, *AMBIENT_BANDS)})
    for name, heading, bands in BAND_TABLES:
        if any(sums[f"all_{band}"] for band in bands):
            content.heading(heading)
            content.table(_bands_table(name, {label_of(Card, band): round(sums[f"all_{band}"]) for band in bands}))


def _bands_table(name: str, hours: dict[str, int]) -> Table[dict[str, int]]:
    return Table(name, [Column(band, itemgetter(band), numeric=True) for band in hours], [hours])
