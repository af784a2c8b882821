from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import EDITORS, REPORTERS, Role
from fleet.web.navigation import Link, Section

LINKS = [
    Link(Section.REPORTS, _("This quarter"), "reporting:current", {Role.CREW}, order=0),
    Link(Section.REPORTS, _("Report for a ship"), "reporting:current", EDITORS, order=70),
    Link(Section.REPORTS, _("Upload a workbook"), "reporting:workbook-upload", REPORTERS, order=71),
]
