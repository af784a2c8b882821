from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import ADMINISTRATORS, OFFICE
from fleet.web.navigation import Group, Link, Section

LINKS = [
    Link(Section.REGISTER, _("Audit trail"), "accounts:audit", roles=OFFICE, order=90, group=Group.DATA),
    Link(Section.ADMINISTRATION, _("Users"), "accounts:users", roles=ADMINISTRATORS, order=10),
    Link(Section.ADMINISTRATION, _("Code lists"), "admin:index", roles=ADMINISTRATORS, order=20),
]
