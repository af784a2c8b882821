from typing import Any

from django.utils.translation import gettext_lazy as _

from dashboards import components
from dashboards.norms import norms_chart, norms_sentence
from dashboards.page import Page, Visit
from fleet.gensets.norms import check_norms
from fleet.gensets.wording import norms_table


def draw(visit: Visit) -> list[Any]:
    checks = check_norms(visit.scope)
    return [
        components.answer(norms_sentence(checks)) if checks else None,
        norms_chart(checks),
        components.table(visit, norms_table(checks)),
        components.method(
            _(
                "The verdict compares the point estimate with Table 1 of GOST R 53176-2008, as its clause 5.3.8 "
                "requires. The evidence says whether the whole 90 % interval lies on one side of the norm."
            )
        ),
    ]


PAGE = Page("gensets", _("Gensets"), draw, order=60, filters=("dataset", "ship", "manufacturer", "model", "from", "to"))
