from django.utils.translation import gettext_lazy as _

from fleet.web.navigation import Link, Section

LINKS = [Link(Section.REGISTER, _("Ships and sites"), "register:ships", order=10)]
