from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.web.navigation import Link, Section

LINKS = [
    Link(Section.REPORTS, _("Inbox"), "reporting:inbox", OFFICE, order=5),
    Link(Section.REPORTS, _("Receipt register"), "reporting:receipts", OFFICE, order=6),
    Link(Section.REPORTS, _("All failure acts"), "reporting:act-file", order=60),
    Link(Section.REPORTS, _("Warranty claims"), "reporting:claims", order=61),
    Link(Section.REPORTS, _("Corrective actions"), "reporting:actions", order=62),
]
