from datetime import date

import pytest
from django.test import Client

from fleet.accounts.models import ApiToken
from fleet.accounts.tokens import issue
from fleet.register.models import Installation, Position


class Program:
    """A script with a token. `status` is the answer that the test expects."""

    def __init__(self, user):
        secret = issue(ApiToken(user=user, name="test"))
        self.client = Client(headers={"Authorization": f"Bearer {secret}"}, enforce_csrf_checks=True)

    def send(self, method, path, body=None, status=200, **options):
        if method != "get":
            options["content_type"] = "application/json"
        response = getattr(self.client, method)(f"/api/v1/{path}", body or {}, **options)
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    def get(self, path, status=200, **query):
        return self.send("get", path, query, status)

    def post(self, path, status=200, **body):
        return self.send("post", path, body, status)

    def patch(self, path, status=200, **body):
        return self.send("patch", path, body, status)


@pytest.fixture
def program():
    return Program


@pytest.fixture
def ship_api(crew):
    return Program(crew)


@pytest.fixture
def office_api(technical, two_ships):
    return Program(technical)


@pytest.fixture
def items(two_ships):
    """Position ids: Aurora's by tag, Boreas's as "other DG1"."""
    rows = Position.objects.values_list("ship__name", "tag", "pk")
    return {tag if ship == "Aurora" else f"other {tag}": pk for ship, tag, pk in rows}


@pytest.fixture
def write_act(ship_api, items):
    def write(tag="DG1", *, send=True, by=ship_api, **fields):
        usual = {"date": "2025-05-10", "symptom": "036", "cause": "610", "responsible": "Second engineer"}
        act = by.post("acts/", 201, position=items[tag], **usual | {"restoration_hours": 2} | fields)
        return by.post(f"acts/{act['id']}/submit/") if send else act

    return write


@pytest.fixture
def write_report(ship_api, two_ships, items):
    def write(*, send=True, **fields):
        hours = [{"position": items["DG1"], "hours": 1000}, {"position": items["P1"], "hours": 500}]
        usual = {"ship": two_ships[0].pk, "quarter": "2025Q2", "hours": hours, "chief_engineer": "Chief"}
        report = ship_api.post("reports/", 201, **usual | fields)
        return ship_api.post(f"reports/{report['id']}/submit/") if send else report

    return write


@pytest.fixture
def under_warranty(two_ships):
    Installation.objects.update(warranty_until=date(2025, 12, 31))


@pytest.fixture
def genset_figure(office_api):
    """Failures and hours of Aurora's DG1. The imported first quarter gives (1, 2000)."""

    def figure():
        (row,) = office_api.get("indicators/", ship="Aurora", model="N6")
        return row["failures"], row["hours"]

    return figure
