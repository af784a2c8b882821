from django.utils.translation import gettext_lazy as _

from dashboards.comparing import draw_comparison
from dashboards.page import Page

PAGE = Page("ships", _("Ships"), lambda visit: draw_comparison(visit, "ship", _("Ship")), order=10)
