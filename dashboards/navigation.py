from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.web.navigation import Link, Section

LINKS = [
    Link(Section.DASHBOARDS, _("Dashboards"), "dashboards:overview"),
    Link(Section.ANALYSIS, _("Summary sheet"), "dashboards:summary", order=20),
    Link(Section.ANALYSIS, _("In depth"), "dashboards:depth", order=21),
    Link(Section.ANALYSIS, _("Compare two"), "dashboards:compare", order=22),
    Link(Section.ANALYSIS, _("Opinion before buying"), "dashboards:opinion", OFFICE, order=24),
    Link(Section.ANALYSIS, _("Lead ships of a series"), "dashboards:series", OFFICE, order=25),
    Link(Section.ANALYSIS, _("Conditions and modes"), "dashboards:conditions", order=26),
    Link(Section.ANALYSIS, _("Data completeness"), "dashboards:completeness", order=30),
]
