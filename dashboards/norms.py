"""Gensets against their norms, in a sentence and in charts whose size does not grow with the fleet."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dashboards import components
from fleet.blocks import figures
from fleet.gensets.norms import NormCheck
from fleet.gensets.subsets import Subset, most_pressing
from fleet.gensets.wording import EVIDENCE, TONES
from fleet.indicators.wording import mtbf_text
from fleet.web.numbers import whole

MOST_DRAWN = 15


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


def norms_chart(checks: list[NormCheck], most: int = MOST_DRAWN) -> Any:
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
    if not estimates:
        return None
    figure = figures.intervals(estimates, _("MTBF ÷ its norm, with the 90 % interval"), reference=(1, _("norm")))
    # After a single failure the upper bound is 20 times the estimate, which would crush the other rows.
    edge = min(max(e.upper for e in estimates), 2.5 * max(1, *(e.value for e in estimates)))
    figure["layout"]["xaxis"]["range"] = [0, 1.05 * max(edge, 1)]
    return components.graph("norms", figure)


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
