from django.utils.translation import gettext_lazy as _

from fleet.web.navigation import Group, Link, Section

LINKS = [
    Link(Section.ANALYSIS, _("Findings"), "analysis:findings", order=10),
    Link(Section.ANALYSIS, _("Saved selections"), "analysis:selections", order=40, group=Group.OWN),
]
