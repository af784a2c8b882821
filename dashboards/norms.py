"""Gensets against their norms, in a sentence and a chart."""

from typing import Any

from django.utils.translation import gettext as _

from dashboards import charts, components
from fleet.gensets.norms import NormCheck
from fleet.gensets.wording import EVIDENCE, TONES
from fleet.indicators.wording import mtbf_text
from fleet.web.numbers import whole

MOST_DRAWN = 15


def norms_sentence(checks: list[NormCheck]) -> str:
    failing = [check for check in checks if check.mtbf_verdict == "fails"]
    if not failing or not failing[0].norm:
        if all(check.mtbf_verdict in ("no_data", "no_norm") for check in checks):
            return _("No genset has both a norm and reported hours, so there is no verdict yet.")
        return _("No genset is under its MTBF norm.")
    return _(
        "Gensets under their MTBF norm: %(failing)d of %(all)d. The furthest is %(name)s, at %(mtbf)s "
        "against %(norm)s h."
    ) % {
        "failing": len(failing),
        "all": len(checks),
        "name": failing[0].unit,
        "mtbf": mtbf_text(failing[0].mtbf),
        "norm": whole(failing[0].norm.mtbf_hours),
    }


def norms_chart(checks: list[NormCheck], most: int = MOST_DRAWN) -> Any:
    estimates = [
        charts.Estimate(
            str(check.unit),
            mtbf.estimate / norm.mtbf_hours,
            mtbf.lower / norm.mtbf_hours,
            mtbf.upper / norm.mtbf_hours,
            f"{mtbf_text(mtbf)}: {EVIDENCE[check.mtbf_evidence]}",
            check.url,
            TONES.get(check.mtbf_evidence, ""),
        )
        for check in checks[:most]
        if (norm := check.norm) and (mtbf := check.mtbf) and mtbf.estimate and mtbf.upper
    ]
    figure = charts.intervals(estimates, _("MTBF ÷ its norm, lowest first"), reference=(1, _("norm")))
    return components.graph("norms", figure) if estimates else None
