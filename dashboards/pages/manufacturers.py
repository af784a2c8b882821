from django.utils.translation import gettext_lazy as _

from dashboards.comparing import draw_comparison
from dashboards.page import Page

PAGE = Page(
    "manufacturers",
    _("Manufacturers"),
    lambda visit: draw_comparison(visit, "manufacturer", _("Manufacturer")),
    order=20,
)
