from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.web.navigation import Link, Section

LINKS = [Link(Section.WEEK, _("This week"), "week:week", OFFICE)]
