from django.utils.translation import gettext_lazy as _

from fleet.accounts.models import EDITORS, OFFICE
from fleet.web.navigation import Link, Section

LINKS = [
    Link(Section.SPARES, _("Order plan"), "spares:plan", OFFICE, 10),
    Link(Section.SPARES, _("Orders"), "spares:orders", OFFICE, 15),
    Link(Section.SPARES, _("Spares on board"), "spares:ships", order=18),
    Link(Section.SPARES, _("Requests for spares"), "spares:requests", order=20),
    Link(Section.SPARES, _("Catalogue and stock"), "spares:catalogue", OFFICE, 30),
    Link(Section.SPARES, _("Stock ledger"), "spares:ledger", OFFICE, 35),
    Link(Section.SPARES, _("Maintenance plan"), "spares:maintenance", OFFICE, 40),
    Link(Section.SPARES, _("Renewal plan"), "spares:renewal", OFFICE, 50),
    Link(Section.SPARES, _("Stock calculator"), "spares:calculator", OFFICE, 60),
    Link(Section.SPARES, _("Load spares files"), "spares:import", EDITORS, 70),
]
