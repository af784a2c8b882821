"""What tests of several parts share."""

import io
import json
from textwrap import dedent

from django.core.management import call_command

from benchmarks.callbacks import dashboard_request
from fleet.exchange.importing import import_records
from fleet.rollups.refresh import refresh_stale
from tests.needs import ROOT, require

BLACK_SEA = sorted((ROOT / "fleet/demo/black-sea-1980").glob("*.csv"))


def shared_data(name):
    path = ROOT.parent / "shared/data" / name
    require(path.exists(), f"the data set {name}")
    return path


def public_data(name):
    return shared_data(f"public/{name}")


def tankers(month):
    """The files of one export of the simulated tankers, and the right figures once it is loaded."""
    folder = shared_data(f"tankers/{month}")
    return sorted(path for path in folder.iterdir() if path.suffix != ".json"), json.loads(
        (folder / "truth.json").read_text()
    )


def load(**tables):
    """Import CSV texts, each named by its keyword, and bring the rollups up to date."""
    result = import_records([(f"{name}.csv", dedent(text).strip().encode()) for name, text in tables.items()])
    refresh_stale()
    return result


def run(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def run_json(*arguments):
    return json.loads(run(*arguments, "--json"))


def draw_dashboard(client, path="/dashboards/", search=""):
    return client.post(*dashboard_request(path, search), content_type="application/json")


def dashboard_text(client, path="/dashboards/", search=""):
    response = draw_dashboard(client, path, search)
    assert response.status_code == 200
    return json.dumps(response.json(), ensure_ascii=False)
