"""Gensets against their norms, in a sentence and in charts whose size does not grow with the fleet."""

from collections.abc import Callable
from math import log10
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dashboards import components
from fleet.blocks import figures
from fleet.blocks.kinds import Intervals, ratio_ticks
from fleet.files.charts import MUTED
from fleet.gensets.norms import NormCheck
from fleet.gensets.subsets import Subset, most_pressing
from fleet.gensets.wording import EVIDENCE, TONES
from fleet.indicators.wording import mtbf_text
from fleet.web.numbers import whole

ALL_DRAWN_UP_TO = 30  # each in a row of its own
MOST_COLUMNS = 500


def norms_sentence(checks: list[NormCheck]) -> str:
    failing = most_pressing([check for check in checks if check.mtbf_verdict == "fails"])
    if not failing or not failing[0].norm:
        if all(check.mtbf_verdict in ("no_data", "no_norm") for check in checks):
            return _("No genset has both a norm and reported hours, so there is no verdict yet.")
        return _("No genset is under its MTBF norm.")
    return ngettext(
        "%(failing)s genset of %(all)s is under its MTBF norm: %(name)s, at %(mtbf)s against %(norm)s h.",
        "%(failing)s gensets of %(all)s are under their MTBF norm, led by %(name)s at %(mtbf)s against %(norm)s h.",
        len(failing),
    ) % {
        "failing": whole(len(failing)),
        "all": whole(len(checks)),
        "name": failing[0].unit,
        "mtbf": mtbf_text(failing[0].mtbf),
        "norm": whole(failing[0].norm.mtbf_hours),
    }


def norms_chart(checks: list[NormCheck], most: int = ALL_DRAWN_UP_TO) -> Any:
    estimates = [
        figures.Estimate(
            str(check.unit),
            mtbf.estimate / norm.mtbf_hours,
            mtbf.lower / norm.mtbf_hours,
            mtbf.upper / norm.mtbf_hours,
            f"{mtbf_text(mtbf)}: {EVIDENCE[check.mtbf_evidence]}",
            check.url,
            TONES.get(check.mtbf_evidence, ""),
        )
        for check in most_pressing(checks)[:most]
        if (norm := check.norm) and (mtbf := check.mtbf) and mtbf.estimate and mtbf.upper
    ]
    # With no failures there is only a lower bound, where the point then stands.
    estimates += [
        figures.Estimate(f"{check.unit} ≥", share, share, share, mtbf_text(check.mtbf), check.url, "warn")
        for check in checks
        if check.mtbf_verdict == "no_failures" and check.mtbf and check.norm
        for share in [check.mtbf.lower / check.norm.mtbf_hours]
    ][: most - len(estimates)]
    if not estimates:
        return None
    chart = Intervals("norms", "", estimates, _("MTBF ÷ its norm, with the 90 % interval"), (1, _("norm")), ratios=True)
    return components.graph(chart.name, figures.ranked(chart))


def every_set_chart(checks: list[NormCheck]) -> Any:
    """A column for each set, worst first, for a fleet too large for a row each. One with no failure has no point."""
    drawn = sorted((check for check in checks if check.share_of_norm), key=lambda check: check.share_of_norm or 0)
    if not drawn:
        return None
    bounds = [
        (c.mtbf.lower / c.norm.mtbf_hours, (c.mtbf.upper or 0) / c.norm.mtbf_hours) for c in drawn if c.mtbf and c.norm
    ]
    shares = [check.share_of_norm or 0 for check in drawn]
    ticks = ratio_ticks(shares)
    shares = [max(share, min(ticks)) for share in shares]
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": list(range(1, len(drawn) + 1)),
        "y": shares,
        "error_y": {
            "array": [max(upper - share, 0) for (_lower, upper), share in zip(bounds, shares, strict=True)],
            "arrayminus": [share - lower for (lower, _upper), share in zip(bounds, shares, strict=True)],
            "width": 0,
            "thickness": 1,
            "color": MUTED,
        },
        "marker": {
            "color": [figures.COLOURS[TONES.get(check.mtbf_evidence, "")] for check in drawn],
            "symbol": ["diamond" if check.mtbf_verdict == "fails" else "circle" for check in drawn],
            "size": 8,
        },
        "text": [figures.plain(f"{check.unit}: {mtbf_text(check.mtbf)}") for check in drawn],
        "hoverinfo": "text",
        "customdata": [check.url for check in drawn],
    }
    line = {"color": MUTED, "dash": "dash", "width": 1.5}
    named = {"showarrow": False, "xanchor": "left", "yanchor": "top"}
    figure = figures.figure(
        [points],
        x=figures.titled(_("Gensets, worst first"), showgrid=False, range=[0, len(drawn) + 1]),
        y=figures.titled(_("MTBF ÷ its norm"), **figures.ratio_axis(ticks)),
        height=340,
        shapes=[{"type": "line", "y0": 1, "y1": 1, "x0": 0, "x1": 1, "xref": "paper", "line": line}],
        annotations=[
            {**named, "x": 1, "xref": "paper", "xanchor": "right", "y": log10(1), "text": _("norm")},
            {**named, "x": 1, "y": log10(shares[0]), "xshift": 6, "text": figures.plain(drawn[0].label)},
        ],
    )
    return components.graph("every-set", figure)


def spread_chart(bands: list[Subset], url_of: Callable[[Subset], str]) -> Any:
    bars = {
        "type": "bar",
        "x": [band.label for band in bands],
        "y": [len(band.checks) for band in bands],
        "text": [whole(len(band.checks)) for band in bands],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "x+text",
        "marker": {"color": [figures.COLOURS[band.tone] for band in bands]},
        "customdata": [url_of(band) for band in bands],
    }
    across = figures.titled(_("MTBF ÷ its norm; under 1 fails"), type="category", showgrid=False)
    return components.graph("spread", figures.figure([bars], x=across, y=figures.titled(_("Gensets")), height=260))
