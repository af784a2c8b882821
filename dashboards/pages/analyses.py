"""The pages that are also PDFs and workbooks. Their content is in `fleet.analysis`."""

from dashboards.drawing import analysis_page
from dashboards.page import USUAL_FILTERS
from fleet.analysis.catalogue import ANALYSES

OF_EQUIPMENT = ("dataset", "ship", "class", "manufacturer", "model", "from", "to")
FILTERS = {
    "overhauls": OF_EQUIPMENT,
    "labour": OF_EQUIPMENT,
    "series": tuple(name for name in USUAL_FILTERS if name != "ship"),
    "completeness": ("dataset", "ship", "class", "critical", "from", "to"),
}
PAGES = [analysis_page(slug, FILTERS.get(slug, USUAL_FILTERS)) for slug in ANALYSES]
