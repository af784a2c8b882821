"""Working out, ahead of the first visitor, what a large fleet's first pages keep ship by ship."""

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.analysis.faults.figures import add_trends, recurring_faults
from fleet.indicators.overhauls import coming_overhauls
from fleet.rollups.remembering import is_large
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection


def prepare() -> None:
    if is_large(scope := resolve(Selection(), WHOLE_FLEET)):
        coming_overhauls(scope.grouped_by("model"))
        add_trends(scope, recurring_faults(scope).rows)
