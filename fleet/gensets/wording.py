"""Verdicts and norm checks in words and tables, the same on pages, in PDFs and in the terminal."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django.utils.formats import number_format
from django.utils.translation import gettext, ngettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.gensets.checks import Check, NormCheck, PooledCheck
from fleet.indicators.wording import mtbf_text
from fleet.methods.rates import THIN_EVIDENCE_BELOW
from fleet.web.numbers import NOTHING, exact, interval, significant, whole
from fleet.web.tables import Column, Table

VERDICTS = {
    "meets": _("meets"),
    "fails": _("fails"),
    "no_failures": _("no failures"),
    "no_data": _("no data"),
    "no_norm": _("no norm"),
    "accepted": pgettext_lazy("verdict of a test", "accepted"),
    "rejected": pgettext_lazy("verdict of a test", "rejected"),
    "pending": _("not decided"),
    "not_tested": _("not in the programme"),
}
EVIDENCE = {
    "shown_above": _("shown above the norm"),
    "shown_below": _("shown below the norm"),
    "undecided": _("undecided"),
}
TONES = dict.fromkeys(("meets", "accepted", "shown_above"), "good") | dict.fromkeys(
    ("fails", "rejected", "shown_below"), "bad"
)
INDICATOR_NAMES = {
    "mtbf": _("MTBF"),
    "restoration": _("Mean restoration time"),
    "technical_use": _("Technical-use factor"),
    "storage_life": _("Storage life in service"),
    "packed_life": _("Storage life in packing"),
    "overhaul": _("Life to overhaul"),
}
DECLARED = {"storage_life": _("storage life"), "packed_life": _("life in packing"), "overhaul": _("life to overhaul")}
NORM_FIELDS = {
    "mtbf": "mtbf_hours",
    "restoration": "restoration_hours",
    "technical_use": "technical_use",
    "storage_life": "storage_life_years",
}
INFERRED_NOTE = _(
    "* The norm is inferred: its cell is blank in the available copy of Table 1, and is read from the merged cell "
    "above it. A row in a table of your own replaces it."
)
METHOD = (
    _(
        "The verdict compares the point estimate with the norm, as GOST R 53176-2008, 5.3.8 requires. The evidence "
        "says whether the whole 90 % interval lies on one side of the norm, and if not, after how many more hours "
        "it would, were failures to keep their present pace."
    ),
    _(
        "Technical use is running hours over running hours plus repairs and scheduled maintenance, without waiting "
        "or daily maintenance. Maintenance time comes from quarterly cards, or else from the time that planned jobs "
        "kept the set stopped. Without either the factor is only an "
        "upper bound (≤), which can fail a norm but cannot meet it; ≈ marks one that extends the known times to the "
        "rest. Storage life and life to overhaul are as the maker declares them."
    ),
)


def hours_text(hours: float | None) -> str:
    return NOTHING if hours is None else gettext("%(hours)s h") % {"hours": exact(round(hours, 2))}


def factor_text(value: float | None) -> str:
    """Three digits would hide the difference from a norm of 0.99."""
    return NOTHING if value is None else number_format(f"{value:.4f}")


def years_text(years: float | None) -> str:
    if years is None:
        return NOTHING
    count = int(years) if years == int(years) else 2  # In English and in Russian a fraction takes the form of 2.
    return ngettext("%(years)s year", "%(years)s years", count) % {"years": exact(years)}


def norm_text(indicator: str, norm: float | None) -> str:
    """With its unit, and the side of it that conforms."""
    if norm is None:
        return NOTHING
    written = {"technical_use": exact, "score": exact, "storage_life": years_text, "packed_life": years_text}
    sign = "≤" if indicator in ("restoration", "repair") else "≥"
    return f"{sign} {written.get(indicator, hours_text)(norm)}".replace(" ", "\xa0")


def failures_in(count: int, hours: float) -> str:
    text = ngettext("%(count)s failure in %(hours)s h", "%(count)s failures in %(hours)s h", count)
    return text % {"count": whole(count), "hours": whole(hours)}


def verdict_text(code: str, *, inferred: bool = False) -> str:
    return f"{VERDICTS[code]}{'*' if inferred and code in TONES else ''}"


def is_inferred(check: Check, indicator: str) -> bool:
    return bool(check.norm and NORM_FIELDS.get(indicator) in check.norm.inferred)


def verdict_of(check: Check, indicator: str) -> str:
    return verdict_text(getattr(check, f"{indicator}_verdict"), inferred=is_inferred(check, indicator))


def tone_of(check: Check, indicator: str) -> str:
    return TONES.get(getattr(check, f"{indicator}_verdict"), "")


def evidence_text(check: Check) -> str:
    if not (check.norm and check.mtbf):
        return NOTHING
    if check.mtbf_evidence != "undecided":
        return str(EVIDENCE[check.mtbf_evidence])
    if check.hours_to_settle is None:
        return gettext("undecided: too near the norm")
    return gettext("undecided: needs about %(hours)s h more") % {"hours": significant(check.hours_to_settle)}


def restoration_text(check: Check) -> str:
    if check.mean_restoration_hours is None:
        return NOTHING
    return gettext("%(hours)s h (%(interval)s), from %(known)s") % {
        "hours": significant(check.mean_restoration_hours),
        "interval": interval(*(check.restoration_bounds or (None, None))),
        "known": whole(check.service.tally.restorations),
    }


def technical_use_text(check: Check) -> str:
    if check.technical_use is None:
        return NOTHING
    sign = {"upper_bound": "≤\xa0", "estimated": "≈\xa0"}.get(check.technical_use_basis, "")
    return sign + factor_text(check.technical_use)


def notes_text(check: Check) -> str:
    tally = check.service.tally
    left_out = tally.left_out
    notes = [
        gettext("thin evidence") if tally.reported and tally.failures < THIN_EVIDENCE_BELOW else "",
        gettext("estimated") if tally.estimated else "",
        ngettext("%d failure left out", "%d failures left out", left_out) % left_out if left_out else "",
        gettext("its hours are not of the norm's time basis") if tally.hours and not check.hours else "",
    ]
    return ", ".join(filter(None, notes))


def _norm(indicator: str) -> Callable[[Check], float | None]:
    return lambda check: getattr(check.norm, NORM_FIELDS[indicator], None)


def _source(check: Check) -> str | None:
    return str(check.norm.table) if check.norm else None


def _with_norm(check: Check, indicator: str) -> str:
    norm, verdict = _norm(indicator)(check), verdict_of(check, indicator)
    return verdict if norm is None else f"{verdict} ({norm_text(indicator, norm)})"


def _judged_column(
    heading: StrOrPromise, indicator: str, value: Callable[[Any], float | None], text: Callable[[Any], str]
) -> Column[Any]:
    """The figure, its norm and the verdict in one cell, and in three of an export."""

    def judged(check: Any) -> str:
        return f"{text(check)}: {_with_norm(check, indicator)}" if tone_of(check, indicator) else text(check)

    extras = [(_("Norm"), _norm(indicator)), (_("Verdict"), lambda c: verdict_of(c, indicator))]
    named = [(f"{heading}: {label}", read) for label, read in extras]
    return Column(heading, value, text=judged, tone=lambda c: tone_of(c, indicator), exported_with=named)


def _declared_column() -> Column[Any]:
    """One verdict on all that the maker declares, naming what fails; an export has each."""

    def deciding(check: Check) -> list[str]:
        failing, meeting = ([name for name in DECLARED if tone_of(check, name) == tone] for tone in ("bad", "good"))
        return failing or meeting

    def tone(check: Check) -> str:
        return tone_of(check, names[0]) if (names := deciding(check)) else ""

    def text(check: Check) -> str:
        if not (names := deciding(check)):
            return NOTHING
        verdict = max((verdict_of(check, name) for name in names), key=len)  # the one with a star, if any has it
        return f"{verdict}: {', '.join(str(DECLARED[name]) for name in names)}" if tone(check) == "bad" else verdict

    each = [(INDICATOR_NAMES[name], partial(verdict_of, indicator=name)) for name in DECLARED]
    return Column(_("Declared lives"), text, tone=tone, exported_with=each)


def _mean_restoration_text(check: Check) -> str:
    hours = check.mean_restoration_hours
    return NOTHING if hours is None else gettext("%(hours)s h") % {"hours": significant(hours)}


def _columns(
    checks: Sequence[Check], link: Callable[[Any], str | None], members: Sequence[NormCheck]
) -> list[Column[Any]]:
    """Without those that would be empty. One norm table for all is named once, under them."""
    several_tables = len({check.norm.table_id for check in checks if check.norm}) > 1
    return [
        Column(  # It stands first, where a phone still shows it.
            _("Verdict"),
            lambda c: verdict_of(c, "mtbf"),
            text=lambda c: _with_norm(c, "mtbf"),
            tone=lambda c: tone_of(c, "mtbf"),
            exported_with=[(_("Norm, h"), _norm("mtbf")), (_("Norm table"), _source)],
        ),
        Column(
            _("MTBF (90 % interval)"),
            lambda c: c.hours / c.failures if c.hours and c.failures else None,
            text=lambda c: mtbf_text(c.mtbf),
            link=link,
            numeric=True,
            exported_with=[
                (_("MTBF, lower bound"), lambda c: c.mtbf and c.mtbf.lower),
                (_("MTBF, upper bound"), lambda c: c.mtbf and c.mtbf.upper),
            ],
        ),
        Column(
            _("Evidence"),
            lambda c: EVIDENCE[c.mtbf_evidence],
            text=evidence_text,
            tone=lambda c: TONES.get(c.mtbf_evidence, ""),
            exported_with=[(_("Further hours to settle it"), lambda c: c.hours_to_settle)],
        ),
        Column(
            _("Failures"),
            lambda c: c.failures if c.service.tally.reported else None,
            link=link,
            numeric=True,
            exported_with=[(_("Hours"), lambda c: c.service.tally.hours if c.service.tally.reported else None)],
        ),
        _judged_column(
            _("Mean restoration"), "restoration", lambda c: c.mean_restoration_hours, _mean_restoration_text
        ),
        _judged_column(_("Technical use"), "technical_use", lambda c: c.technical_use, technical_use_text),
        *([_declared_column()] if any(member.declaration for member in members) else []),
        *([Column(_("Notes"), notes_text)] if any(map(notes_text, checks)) else []),
        *([Column(_("Norms from"), _source)] if several_tables else []),
    ]


def norms_table(checks: Sequence[NormCheck], name: str = "gensets", heading: StrOrPromise = "") -> Table[NormCheck]:
    columns = [
        Column[Any](heading or _("Genset"), lambda c: c.label, link=lambda c: c.url),
        *_columns(checks, lambda c: c.url, checks),
    ]
    empty = _("No gensets here. A genset is an item with an engine type; its power chooses the norm.")
    return Table(name, columns, checks, empty=empty, page_size=25)


def pooled_table(
    groups: Sequence[PooledCheck], name: str, heading: StrOrPromise, link: Callable[[PooledCheck], str | None]
) -> Table[PooledCheck]:
    several_norms = len({group.norm for group in groups}) > 1

    def label(group: PooledCheck) -> str:
        coverage = group.norm.coverage if several_norms and group.norm else group.label
        return group.label if coverage == group.label else f"{group.label} ({coverage})"

    columns: list[Column[Any]] = [
        Column(heading, label, link=link),
        *_columns(groups, link, [member for group in groups for member in group.members]),
        Column(_("Number of sets"), lambda group: group.sets, numeric=True),
    ]
    return Table(name, columns, groups, page_size=15)


def table_notes(checks: Sequence[Check]) -> list[str]:
    """Which norm tables these checks used, and what the star means if it can appear."""
    norms = {check.norm for check in checks if check.norm}
    sources = "; ".join(sorted({str(norm.table) for norm in norms}))
    return [
        *([gettext("Norms from: %(tables)s.") % {"tables": sources}] if norms else []),
        *([str(INFERRED_NOTE)] if any(norm.inferred for norm in norms) else []),
    ]
