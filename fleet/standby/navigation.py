from django.utils.translation import gettext_lazy as _

from fleet.web.navigation import Link, Section

LINKS = [Link(Section.REPORTS, _("Out of service and overdue tests"), "standby:critical", order=15)]
