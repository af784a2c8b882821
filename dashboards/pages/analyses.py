"""The pages that are also PDFs and workbooks. Their content is in `fleet.analysis`."""

from dashboards.drawing import analysis_page
from dashboards.page import USUAL_FILTERS

PAGES = [
    analysis_page("ships", 10, section=False),
    analysis_page("manufacturers", 20, section=False),
    analysis_page("models", 30, section=False),
    analysis_page("costs", 35, section=False),
    analysis_page("standby", 65, section=False),
    analysis_page("summary", 200),
    analysis_page("depth", 210),
    analysis_page("faults", 215),
    analysis_page("overhauls", 212, filters=("dataset", "ship", "class", "manufacturer", "model", "from", "to")),
    analysis_page("labour", 214, filters=("dataset", "ship", "class", "manufacturer", "model", "from", "to")),
    analysis_page("compare", 220),
    analysis_page("opinion", 230),
    analysis_page("series", 240, filters=[name for name in USUAL_FILTERS if name != "ship"]),
    analysis_page("conditions", 250),
    analysis_page("completeness", 260, filters=("dataset", "ship", "class", "critical", "from", "to")),
]
