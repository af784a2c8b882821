from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import EDITORS, OFFICE
from fleet.web.navigation import Group, Link, Section

LINKS = [
    Link(Section.REGISTER, _("Ships and sites"), "register:ships", order=10),
    Link(Section.REGISTER, _("Equipment"), "register:equipment", order=11),
    Link(Section.REGISTER, _("Models, manufacturers and parts"), "register:models", roles=OFFICE, order=12),
    Link(Section.REGISTER, _("Merge names"), "register:merge-names", roles=EDITORS, order=82, group=Group.DATA),
    Link(Section.REGISTER, _("Currency and rates"), "register:rates", roles=OFFICE, order=83, group=Group.DATA),
]
