from django.utils.translation import gettext_lazy as _

from dashboards.comparing import draw_comparison
from dashboards.page import Page

PAGE = Page("models", _("Models"), lambda visit: draw_comparison(visit, "model", _("Model")), order=30)
