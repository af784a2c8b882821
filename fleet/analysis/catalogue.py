"""The analyses that are a dashboard page, a PDF and a workbook at once."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.analysis.faults import page as faults
from fleet.analysis.pages import (
    compare,
    completeness,
    conditions,
    costs,
    depth,
    labour,
    leagues,
    opinion,
    overhauls,
    series,
    standby,
    summary,
)
from fleet.blocks.kinds import Block
from fleet.rollups.scope import Scope


class Analysis(NamedTuple):
    title: StrOrPromise
    blocks: Callable[[Scope, QueryDict], list[Block]]


ANALYSES = {
    "ships": Analysis(_("Ships"), partial(leagues.blocks, "ship")),
    "manufacturers": Analysis(_("Manufacturers"), partial(leagues.blocks, "manufacturer")),
    "models": Analysis(_("Models"), partial(leagues.blocks, "model")),
    "costs": Analysis(_("Costs"), costs.blocks),
    "summary": Analysis(_("Summary sheet"), summary.blocks),
    "depth": Analysis(_("In depth"), depth.blocks),
    "faults": Analysis(faults.TITLE, faults.blocks),
    "overhauls": Analysis(_("Overhauls"), overhauls.blocks),
    "labour": Analysis(_("Labour and stops"), labour.blocks),
    "compare": Analysis(_("Compare two"), compare.blocks),
    "opinion": Analysis(_("Opinion before buying"), opinion.blocks),
    "series": Analysis(_("Lead ships of a series"), series.blocks),
    "conditions": Analysis(_("Conditions and modes"), conditions.blocks),
    "standby": Analysis(_("Stand-by equipment"), standby.blocks),
    "completeness": Analysis(_("Data completeness"), completeness.blocks),
}
