from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.web.navigation import Group, Link, Section

LINKS = [
    Link(Section.ENGINEERING, _("Machine predictions"), "prediction:list", OFFICE, order=60, group=Group.DESIGN),
    Link(Section.ENGINEERING, _("Block diagrams"), "prediction:diagrams", OFFICE, order=61, group=Group.DESIGN),
]
