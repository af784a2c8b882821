import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pypdf import PdfReader

from fleet.gensets.kinds import KINDS
from fleet.gensets.models import Card, Trial
from fleet.register.models import Installation
from fleet.reports.models import FailureAct
from tests.gensets.driving import Api, moment, page_text
from tests.support import draw_dashboard, load

ODD = "<b>$x$ #let"


def add_one_of_each(api, n=0):
    """All of them on Boreas, which is not the crew's ship."""
    unit = Installation.objects.get(position__ship__name="Boreas", position__tag="DG1")
    trial, a = api.trial("A", name=ODD, restorations=2)
    api.log(a, 20, load_kw=50)
    api.fail(a, 10, symptom=ODD)
    api.add("trial-parts", trial=trial, name=ODD, failure_rate=1e-3)
    api.add("trial-instruments", trial=trial, name=ODD, quantity="rig")
    api.add("trial-events", genset=a, kind="repair", at=moment(10), hours=10)
    study = api.add("trial-time-studies", trial=trial, name=ODD)
    api.add("trial-operations", study=study, name=ODD, start="23:30", end="00:15", past_midnight=True)
    table = api.add("norm-tables", name=f"{ODD}{n}", source=ODD)
    api.add("norms", table=table, engine_type="gas", mtbf_hours=10)
    head = {"year": 2025, "quarter": 1 + n, "filled_on": "2025-12-31", "hours_at_start": 0, "hours_at_end": 1000}
    line = {"card": api.add("genset-cards", installation=unit.pk, **head), "date": f"2025-0{2 + 3 * n}-03", "hours": 5}
    api.add("genset-card-failures", **line, symptom=ODD)
    api.add("genset-card-maintenance", **line, kind=ODD, duration_minutes=5)
    plan = {"start": "2025-01-01", "plan": "NMR", "confidence": 0.8, "relative_error": 0.2}
    api.add("genset-observations", name=ODD, units=[unit.pk], **plan)
    owner = {"model": unit.model_id} if n else {"installation": unit.pk}
    api.add("genset-declarations", source=ODD, **owner)
    if not n:
        api.add("genset-rulings", act=FailureAct.objects.get(position=unit.position).pk, criterion="lost_function")
    return trial


@pytest.fixture
def trial(api, two_ships):
    return add_one_of_each(api)


def last(kind):
    return kind.model.objects.order_by("pk").last()


@pytest.mark.parametrize(
    "path", ["trials", "cards", "observations", "norms", "new/trial", "new/card", "new/observation"]
)
def test_an_empty_installation_says_what_to_do(api, path):
    assert api.client.get(f"/gensets/{path}/").status_code == 200


def test_every_record_has_a_page_and_a_form_that_saves_it_unchanged(api, trial):
    for kind in KINDS:
        record = last(kind)
        before = api.get(f"{kind.api}/{record.pk}")
        url = reverse(f"gensets:edit-{kind.slug}", args=[record.pk])
        form = api.client.get(url).context["form"]
        typed = {field.html_name: "" if field.value() is None else field.value() for field in form}
        page = api.client.post(url, typed, follow=True)
        assert (page.status_code, bool(page.redirect_chain)) == (200, True), kind.slug
        assert b"<b>" not in page.content
        assert api.get(f"{kind.api}/{record.pk}") == before


def test_the_manager_only_reads_and_crew_see_nothing_of_another_ship(trial, client, client_of, manager, crew):
    reader, sailor = client_of(manager), client_of(crew)
    for kind in KINDS:
        pk = last(kind).pk
        resource = f"/api/v1/{kind.api}/{pk}/"
        assert client.get(resource).status_code in (401, 403)
        assert (reader.get(resource).status_code, reader.delete(resource).status_code) == (200, 403)
        assert sailor.get(resource).status_code in ((200,) if kind.slug.startswith("norm") else (403, 404))
        for step in ("edit", "delete"):
            url = reverse(f"gensets:{step}-{kind.slug}", args=[pk])
            assert reader.post(url).status_code == 403
            assert sailor.post(url).status_code in (403, 404)
    card = Card.objects.get()
    for path in (f"cards/{card.pk}/", f"cards/{card.pk}/form-4.pdf", f"{card.installation_id}/"):
        assert sailor.get(f"/gensets/{path}").status_code == 404
    assert [row["ship"] for row in Api(sailor).get("genset-norms")] == ["Aurora"]
    assert "installation" in Api(sailor).refused("genset-cards", installation=card.installation_id)
    assert "Boreas" not in page_text(sailor, "/gensets/new/card/") + page_text(sailor, "/gensets/cards/")


def test_nonsense_in_any_field_is_refused_or_stored_but_never_crashes(api, trial):
    for kind in KINDS:
        path = f"{kind.api}/{last(kind).pk}"
        fields = [name for name in api.get(path) if name != "version"]
        for value in (None, "nan", 10**30, [{}], "\0", "0001-01-01T00:00+12:00"):
            response = api.client.patch(
                f"/api/v1/{path}/", dict.fromkeys(fields, value), content_type="application/json"
            )
            assert response.status_code in (200, 400), (path, value)


def test_the_forms_and_the_report_print_users_text_as_it_is(api, trial):
    paths = [f"trials/{trial}/{name}.pdf" for name in ("report", "form-1", "form-2", "form-3")]
    for path in [*paths, f"cards/{Card.objects.get().pk}/form-4.pdf"]:
        pages = PdfReader(io.BytesIO(api.client.get(f"/gensets/{path}").content)).pages
        text = " ".join(page.extract_text() for page in pages)
        assert "<b>$x$" in text
        assert "draft" in text


def test_a_refused_form_keeps_what_was_typed(api):
    typed = {"name": "Kept", "engine_type": "diesel", "power_kw": 9000, "multiple": 2, "load_tolerance_percent": 5}
    page = api.client.post("/gensets/new/trial/", typed)
    assert "specified_mtbf_hours" in page.context["form"].errors
    assert b'value="Kept"' in page.content
    assert not Trial.objects.exists()


def test_lists_take_the_same_queries_however_long_they_are(api, trial):
    def counts():
        found = {}
        for path in ("trials", "cards", "observations", "norms", "dashboard"):
            with CaptureQueriesContext(connection) as queries:
                if path == "dashboard":
                    draw_dashboard(api.client, "/dashboards/gensets")
                else:
                    api.client.get(f"/gensets/{path}/")
            found[path] = len(queries)
        return found

    before = counts()
    add_one_of_each(api, 1)
    load(e="ship,tag,class_code,manufacturer,model,engine_type,power_kw\nC,G,231,M,X,diesel,90\nD,G,231,N,Y,gas,90")
    assert counts() == before
    assert max(before.values()) <= 35
