from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import ADMINISTRATORS
from fleet.web.navigation import Link, Section

LINKS = [Link(Section.ADMINISTRATION, _("Health and backup"), "operations:health", roles=ADMINISTRATORS, order=80)]
