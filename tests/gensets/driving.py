"""Entering records as a script would."""

from datetime import UTC, datetime, timedelta
from html import unescape

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags

START = datetime(2025, 1, 1, tzinfo=UTC)


def moment(clock_hours):
    return (START + timedelta(hours=clock_hours)).isoformat()


def page_text(client, path):
    response = client.get(path)
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.content.decode().replace("<", " <"))).split())


class Api:
    def __init__(self, client):
        self.client = client

    def send(self, method, path, status, /, **fields):
        response = getattr(self.client, method)(f"/api/v1/{path}/", fields, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    def get(self, path, **query):
        response = self.client.get(f"/api/v1/{path}/", query)
        assert response.status_code == 200, response.content
        return response.json()

    def add(self, path, **fields):
        return self.send("post", path, 201, **fields)["id"]

    def change(self, path, **fields):
        return self.send("patch", path, 200, **fields)

    def do(self, path, **fields):
        return self.send("post", path, 200, **fields)

    def refused(self, path, **fields):
        return self.send("post", path, 400, **fields)

    def trial(self, sets="AB", **fields):
        """100 kW diesel sets: under GOST the norms are 1000 h, 2 h and 0.97."""
        plan = {"multiple": 3} if fields.get("standard", "gost") == "gost" else {"method": "constant"}
        usual = {"name": "Test", "standard": "gost", "engine_type": "diesel", "power_kw": 100}
        trial = self.add("trials", **usual | plan | fields)
        return trial, *(self.add("trial-sets", trial=trial, name=name) for name in sets)

    def log(self, genset, hours, clock=None, **fields):
        return self.add("trial-log-entries", genset=genset, hours=hours, at=moment(clock or hours), **fields)

    def fail(self, genset, hours, repair=1, clock=None, **fields):
        usual = {"symptom": "Stops", "criterion": "emergency_stop", "severity": "counted", "repair_hours": repair}
        times = {} if repair is None else {"search_hours": 0, "removal_hours": repair}
        return self.add(
            "trial-failures", genset=genset, hours=hours, at=moment(clock or hours), **usual | times | fields
        )

    def upload(self, trial, content, status=200, name="log.csv"):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        response = self.client.post(f"/api/v1/trials/{trial}/log/", {"file": file})
        assert response.status_code == status, response.content
        return response.json()

    def results(self, trial):
        return self.get(f"trials/{trial}/results")
