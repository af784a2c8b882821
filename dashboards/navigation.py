from django.utils.translation import gettext_lazy as _

from fleet.web.navigation import Link, Section

LINKS = [Link(Section.DASHBOARDS, _("Dashboards"), "dashboards:overview")]
