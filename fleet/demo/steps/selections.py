"""Saved selections that lead to the standard's worked examples and to the planted truths."""

from urllib.parse import urlencode

from fleet.accounts.models import Role
from fleet.analysis.models import SavedSelection
from fleet.demo import catalogue
from fleet.demo.installation import FORCED_STOPS, PISTONS, Demo

SELECTIONS = [
    ("RD 31.22.02-83, example 1: pistons", "summary", {"dataset": PISTONS, "part": "Поршень"}),
    (
        "RD 31.22.02-83, example 2: forced stops of Ленсовет",
        "summary",
        {"dataset": FORCED_STOPS, "ship": "Ленсовет", "yearly_hours": "6000"},
    ),
    (
        "RD 31.22.02-83, example 2: Ленсовет against Моссовет",
        "compare",
        {"dataset": FORCED_STOPS, "by": "ship", "first": "Ленсовет", "second": "Моссовет"},
    ),
    (
        "Main engines: exhaust valves",
        "depth",
        {"class": catalogue.MAIN_ENGINE.class_code, "part": catalogue.WEARING_PART},
    ),
]


def populate(demo: Demo) -> None:
    SavedSelection.objects.bulk_create(
        SavedSelection(name=name, page=page, query=urlencode(filters), owner=demo.users[Role.TECHNICAL], shared=True)
        for name, page, filters in SELECTIONS
    )
