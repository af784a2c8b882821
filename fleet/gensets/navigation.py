from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import OFFICE
from fleet.web.navigation import Group, Link, Section

LINKS = [
    Link(Section.ENGINEERING, _("Genset cards"), "gensets:cards", order=5, group=Group.GENSETS),
    Link(Section.ENGINEERING, _("Genset trials"), "gensets:trials", OFFICE, order=10, group=Group.GENSETS),
    Link(Section.ENGINEERING, _("Controlled operation"), "gensets:observations", OFFICE, order=12, group=Group.GENSETS),
    Link(Section.ENGINEERING, _("Norms"), "gensets:norms", order=6, group=Group.GENSETS),
]
