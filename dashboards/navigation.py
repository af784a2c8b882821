from django.utils.translation import gettext_lazy as _

from fleet.web.navigation import Link, Section

# The other analyses are tabs of the dashboards.
LINKS = [
    Link(Section.ANALYSIS, _("Dashboards"), "dashboards:overview", order=0),
    Link(Section.ENGINEERING, _("Summary sheet"), "dashboards:summary", order=1),
]
