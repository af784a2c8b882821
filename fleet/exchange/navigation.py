from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import EDITORS, OFFICE
from fleet.web.navigation import Group, Link, Section

LINKS = [
    Link(Section.REGISTER, _("Load files"), "exchange:upload", roles=EDITORS, order=80, group=Group.DATA),
    Link(Section.REGISTER, _("Imports and export"), "exchange:imports", roles=OFFICE, order=81, group=Group.DATA),
]
