"""Every dashboard's place in the bar. A page has the title of its entry, and opens to the same roles."""

from collections.abc import Collection

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet.accounts.models import OFFICE
from fleet.analysis.catalogue import ANALYSES
from fleet.web.navigation import Group, Link, Section


def _entry(
    section: Section,
    slug: str,
    order: int,
    group: Group | None = None,
    title: StrOrPromise = "",
    roles: Collection[str] | None = None,
) -> Link:
    return Link(section, title or ANALYSES[slug].title, "dashboards:page", roles, order, group, (slug,))


LINKS = [
    _entry(Section.REPORTS, "completeness", 16),
    _entry(Section.COMPARE, "ships", 1),
    _entry(Section.COMPARE, "manufacturers", 2),
    _entry(Section.COMPARE, "models", 3),
    _entry(Section.COMPARE, "parts", 4, title=_("Parts")),
    _entry(Section.COMPARE, "compare", 5),
    _entry(Section.COMPARE, "opinion", 10, Group.BUYING),
    _entry(Section.COMPARE, "series", 11, Group.BUYING),
    Link(Section.ANALYSIS, _("Overview"), "dashboards:overview", order=12),
    _entry(Section.ANALYSIS, "depth", 20, Group.FAILURES),
    _entry(Section.ANALYSIS, "faults", 21, Group.FAILURES),
    _entry(Section.ANALYSIS, "quarters", 22, Group.FAILURES, _("By quarter")),
    _entry(Section.ANALYSIS, "conditions", 23, Group.FAILURES),
    _entry(Section.ANALYSIS, "standby", 24, Group.FAILURES),
    _entry(Section.ANALYSIS, "costs", 30, Group.UPKEEP),
    _entry(Section.ANALYSIS, "labour", 31, Group.UPKEEP),
    _entry(Section.ANALYSIS, "overhauls", 32, Group.UPKEEP),
    _entry(Section.SPARES, "spares", 5, title=_("What runs out"), roles=OFFICE),
    _entry(Section.ENGINEERING, "summary", 1),
    _entry(Section.ENGINEERING, "gensets", 4, Group.GENSETS, _("Gensets against their norms")),
    _entry(Section.ENGINEERING, "predictions", 62, Group.DESIGN, _("Predictions against the records"), OFFICE),
]
