from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.web.navigation import Link, Section

LINKS = [
    Link(Section.REGISTER, _("Ships and sites"), "register:ships", order=10),
    Link(Section.REGISTER, _("Equipment"), "register:equipment", order=11),
    Link(Section.REGISTER, _("Models, manufacturers and parts"), "register:models", roles=OFFICE, order=12),
]
