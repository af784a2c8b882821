from django.utils.translation import gettext_lazy as _

from fleet.web.navigation import Group, Link, Section

LINKS = [Link(Section.ANALYSIS, _("Workbench"), "workbench:life", order=90, group=Group.OWN)]
