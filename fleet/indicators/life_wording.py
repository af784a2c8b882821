"""Lives and recurrence in words and in tables. `unit` is that of the ages, such as "h"; empty if it is not known."""

from collections.abc import Callable, Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.methods.estimates import Estimate
from fleet.methods.life import Fit, LifeAnalysis
from fleet.methods.rates import Mtbf
from fleet.methods.recurrence import RecurrenceAnalysis, TrendTest
from fleet.web.numbers import NOTHING, exact, interval, significant, whole
from fleet.web.tables import Column, Table

LAWS = {
    "weibull": gettext_lazy("Weibull"),
    "lognormal": gettext_lazy("Lognormal"),
    "exponential": gettext_lazy("Exponential"),
}
NOTES = {
    "no_failures": gettext_lazy("Nothing has failed, so no law can be fitted and the MTBF has only a lower bound."),
    "failures_only_at_longest": gettext_lazy(
        "There is no Weibull fit: every failure came at the longest life, so the data set no limit on the shape."
    ),
    "no_maximum": gettext_lazy("There is no Weibull fit: no shape suits these lives better than every other."),
    "no_power_law": gettext_lazy("There is no power-law fit: the failures' ages set no limit on its shape."),
    "too_few_for_bounds": gettext_lazy(
        "With fewer than 3 failures the fit is little more than a guess. Its bounds are withheld, because none "
        "would hold as often as they claim."
    ),
    "open_bounds": gettext_lazy("The data set no limit on one side of the mean life."),
    "instant_failures": gettext_lazy(
        "Failures at age 0, or at the age of entry, count in the MTBF but are left out of the Weibull and "
        "lognormal fits."
    ),
    "thin_evidence": gettext_lazy("Thin evidence: there are fewer than 15 failures."),
    "late_entry": gettext_lazy(
        "None was watched from new, so the Kaplan-Meier curve is of those that lived to the earliest entry."
    ),
    "extrapolated": gettext_lazy(
        "Fewer than half fail within the ages seen, so the mean life rests on the law holding beyond them."
    ),
    "failures_at_zero": gettext_lazy("Failures at age 0 are counted, but left out of the power-law fit."),
    "ends_at_failure": gettext_lazy(
        "A machine with no end of observation is taken as watched until its last failure. If it ran on after "
        "that, the figures are too gloomy."
    ),
    "unwatched_ages": gettext_lazy(
        "At some ages no machine was watched, so the mean cumulative function lacks the failures of those ages."
    ),
}


def note_texts(codes: Iterable[str]) -> list[str]:
    return [str(NOTES[code]) for code in codes]


def age_heading(unit: str) -> str:
    return _("Age, %(unit)s") % {"unit": unit} if unit else _("Age")


def amount(value: float | None, unit: str = "") -> str:
    return NOTHING if value is None else f"{significant(value)} {unit}".strip()


def total(value: float, unit: str = "") -> str:
    """A sum of records, which is exact."""
    return f"{whole(value)} {unit}".strip() if value >= 100 else amount(value, unit)


def estimate_text(figure: Estimate | Mtbf | None, unit: str = "") -> str:
    """Such as "24,500 h (20,100 to 32,000)"."""
    if figure is None:
        return NOTHING
    if figure.estimate is None:
        return _("at least %(value)s") % {"value": amount(figure.lower, unit)} if figure.lower else NOTHING
    if figure.upper is not None:
        return f"{amount(figure.estimate, unit)} ({interval(figure.lower, figure.upper)})"
    if figure.lower:
        least = _("at least %(value)s") % {"value": significant(figure.lower)}
        return f"{amount(figure.estimate, unit)} ({least})"
    return amount(figure.estimate, unit)


def p_value_text(p: float) -> str:
    return f"< {exact(0.001)}" if p < 0.001 else exact(float(f"{p:.3g}")) if p < 0.01 else significant(p)


def life_sentence(analysis: LifeAnalysis, unit: str = "") -> str:
    if (fit := analysis.weibull) is None:
        return _("No life law can be fitted. At a constant rate, the MTBF is %(mtbf)s.") % {
            "mtbf": estimate_text(analysis.mtbf, unit)
        }
    verdicts = {
        "wears_out": _("These wear out: the older they are, the likelier they are to fail."),
        "random": _("These fail at random, as far as the data show: age is not shown to matter."),
        "fails_early": _("These fail early: the new ones are the likeliest to fail."),
        None: _("There are too few failures to say whether these wear out."),
    }
    if fit.parameters == 1:
        verdicts[None] = _("The Weibull shape is taken to be %(shape)s.") % {"shape": significant(fit.shape.estimate)}
    figures = _("By the fitted curve the mean life is %(mean)s, and one in ten fails by %(b10)s.") % {
        "mean": estimate_text(fit.mean, unit),
        "b10": estimate_text(fit.b10, unit),
    }
    return f"{verdicts[fit.wear_out.verdict if fit.wear_out else None]} {figures}"


def recurrence_sentence(analysis: RecurrenceAnalysis, unit: str = "") -> str:
    verdicts = {
        "worsening": _("Failures come faster with age."),
        "improving": _("Failures come more seldom with age."),
        "steady": _("No trend with age is shown."),
        None: _("There are too few failures to test for a trend."),
    }
    figures = ngettext(
        "With %(failures)s failure in %(watched)s, the MTBF over the whole record is %(mtbf)s.",
        "With %(failures)s failures in %(watched)s, the MTBF over the whole record is %(mtbf)s.",
        analysis.failures,
    ) % {
        "failures": whole(analysis.failures),
        "watched": total(analysis.exposure, unit),
        "mtbf": estimate_text(analysis.mtbf, unit),
    }
    return f"{verdicts[analysis.verdict]} {figures}"


def estimate_column(
    heading: str, figure: Callable[[Any], Estimate], unit: str = "", link: Callable[[Any], str | None] | None = None
) -> Column[Any]:
    return Column(
        heading,
        lambda row: figure(row).estimate,
        text=lambda row: estimate_text(figure(row), unit),
        link=link,
        numeric=True,
        exported_with=[
            (_("%(figure)s, lower bound") % {"figure": heading}, lambda row: figure(row).lower),
            (_("%(figure)s, upper bound") % {"figure": heading}, lambda row: figure(row).upper),
        ],
    )


def fits_table(analysis: LifeAnalysis, unit: str = "") -> Table[Fit]:
    best = analysis.best

    def closeness(fit: Fit) -> str:
        if best is None or len(analysis.fits) < 2:
            return ""
        return _("fits best") if fit is best else _("fits about as well") if fit.aic < best.aic + 2 else _("fits worse")

    columns: list[Column[Fit]] = [
        Column(_("Life law"), lambda fit: str(LAWS[fit.law])),
        estimate_column(_("Mean life"), lambda fit: fit.mean, unit),
        estimate_column(_("B10 life"), lambda fit: fit.b10, unit),
        estimate_column(_("Shape"), lambda fit: fit.shape),
        estimate_column(_("Scale"), lambda fit: fit.scale, unit),
        Column(_("By Akaike's criterion"), closeness, exported_with=[("AIC", lambda fit: fit.aic)]),
    ]
    return Table("fits", columns, analysis.fits, empty=_("No life law can be fitted."))


def trend_table(analysis: RecurrenceAnalysis) -> Table[tuple[str, TrendTest]]:
    tests = [
        (_("Laplace, allowing for bursts (decides the wording)"), analysis.trend),
        (_("Laplace"), analysis.laplace),
        (_("Lewis-Robinson"), analysis.lewis_robinson),
        ("MIL-HDBK-189", analysis.mil_hdbk_189),
    ]
    verdicts = {"worsening": _("worsening"), "improving": _("improving"), "steady": _("no trend shown")}
    columns: list[Column[tuple[str, TrendTest]]] = [
        Column(_("Test of trend"), lambda row: row[0]),
        Column(_("Statistic"), lambda row: row[1].statistic, numeric=True),
        Column(_("p, two-sided"), lambda row: row[1].p, text=lambda row: p_value_text(row[1].p), numeric=True),
        Column(_("Verdict"), lambda row: verdicts[row[1].verdict(analysis.confidence)]),
    ]
    rows = [(name, test) for name, test in tests if test]
    return Table("trend", columns, rows, empty=_("There are too few failures to test for a trend."))
