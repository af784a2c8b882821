"""The named parts of a fleet's gensets that the dashboard counts, and lists when a count is opened."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.gensets.checks import NormCheck
from fleet.web.numbers import exact

BAND_EDGES = (0, 0.5, 0.75, 1, 1.5, 2, 3, 5, inf)


class Subset(NamedTuple):
    code: str
    label: str
    checks: list[NormCheck]
    tone: str = ""


def _shown_below(check: NormCheck) -> bool:
    return check.mtbf_verdict == "fails" and check.mtbf_evidence == "shown_below"


def by_verdict(checks: Sequence[NormCheck]) -> list[Subset]:
    tests: dict[str, tuple[str, Callable[[NormCheck], bool]]] = {
        "mtbf": (_("under their MTBF norm"), lambda check: check.mtbf_verdict == "fails"),
        "shown": (_("under it beyond chance"), _shown_below),
        "restoration": (_("over their restoration norm"), lambda check: check.restoration_verdict == "fails"),
        "technical_use": (_("under their technical-use norm"), lambda check: check.technical_use_verdict == "fails"),
        "declared": (
            _("declared with too short a life"),
            lambda check: "fails" in (check.storage_life_verdict, check.packed_life_verdict, check.overhaul_verdict),
        ),
        "no_verdict": (_("with no norm or no hours"), lambda check: check.mtbf_verdict in ("no_norm", "no_data")),
    }
    return [Subset(code, label, list(filter(test, checks))) for code, (label, test) in tests.items()]


def by_share_of_norm(checks: Sequence[NormCheck]) -> list[Subset]:
    """A band includes its lower edge, since a set at its norm meets it."""
    shares = [(round(share, 9), check) for check in checks if (share := check.share_of_norm)]
    bands = []
    for lower, upper in pairwise(BAND_EDGES):
        text = _("%(lower)s or more") if upper == inf else _("%(lower)s to %(upper)s")
        label = text % {"lower": exact(lower), "upper": exact(min(upper, BAND_EDGES[-2]))}
        members = [check for share, check in shares if lower <= share < upper]
        bands.append(Subset(f"from-{lower}", label, members, "bad" if upper <= 1 else ""))
    return [*bands, Subset("no_failures", _("no failures"), [c for c in checks if c.mtbf_verdict == "no_failures"])]


def most_pressing(checks: Sequence[NormCheck]) -> list[NormCheck]:
    """Lowest first, but those shown to be under the norm lead: one early failure of a new set says little."""
    return sorted((check for check in checks if check.share_of_norm), key=lambda check: not _shown_below(check))
