import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation
from pypdf import PdfReader

from fleet.accounts.concurrency import version_of
from fleet.accounts.models import AuditEntry
from fleet.methods.declared import plain
from fleet.prediction.machines.form import Layout
from fleet.prediction.models import Prediction
from fleet.prediction.services import save_prediction
from fleet.register.models import EquipmentModel
from tests.prediction.example import EVERYTHING, FILE, inputs, predicted
from tests.support import dashboard_text


def typed(entry):
    """What a browser would send of a part of the form."""
    data = {field.name: field.value for field in entry.fields}
    for inner in (inner for section in entry.sections for inner in section.entries):
        data |= {inner.name: "1"} | typed(inner)
    return data


def form_data(changes=None, **more):
    return typed(Layout(inputs()).top) | {"name": "Offer", "action": "save"} | (changes or {}) | more


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_input_survives_the_form(engineer, language):
    with translation.override(language):
        data = typed(Layout(inputs(EVERYTHING)).top)
    engineer.post("/predictions/new/", data | {"name": "All", "action": "save"}, headers={"Accept-Language": language})
    assert Prediction.objects.get().inputs == plain(predicted(EVERYTHING).machine)
    assert AuditEntry.objects.filter(model="prediction.prediction", action="created").count() == 1


@pytest.mark.parametrize("text", ["3,000", "nan", "1e999", "many", "3 4", "\0"])
def test_a_bad_number_is_refused_at_its_field_and_nothing_typed_is_lost(engineer, text):
    page = engineer.post("/predictions/new/", form_data({"life_to_first_overhaul_h": text, "windings.0.turns": "77"}))
    assert 'id="error-life_to_first_overhaul_h"' in page.text
    assert 'name="windings.0.turns" value="77"' in page.text
    assert not Prediction.objects.exists()


def test_entries_are_added_and_removed_without_losing_the_rest(engineer):
    page = engineer.post("/predictions/new/", form_data(action="", remove="windings.0"))
    assert 'name="windings.0.turns" value="324"' in page.text
    assert "windings.4" not in page.text
    page = engineer.post("/predictions/new/", form_data(action="", add="brush_gear"))
    assert "Table 9 is lost" in page.text
    assert "AC generator" in page.text


def test_a_manager_calculates_but_does_not_save_and_crew_stay_out(client_of, manager, crew, generator):
    client = client_of(manager)
    assert "38,357" in client.post("/predictions/new/", form_data(action="calculate")).text
    assert client.post("/predictions/new/", form_data(action="pdf")).content.startswith(b"%PDF")
    assert client.post("/predictions/new/", form_data()).status_code == 403
    assert client.post(f"/predictions/{generator.pk}/delete/").status_code == 403
    for address in ("/predictions/", f"/predictions/{generator.pk}.pdf", "/block-diagrams/", "/api/v1/predictions/"):
        assert client_of(crew).get(address).status_code == 403
    assert Prediction.objects.count() == 1


def test_a_stale_edit_is_refused(engineer, generator):
    address, version = f"/predictions/{generator.pk}/edit/", version_of(generator)
    assert engineer.post(address, form_data(name="First", version=version)).status_code == 302
    assert "Someone has changed" in engineer.post(address, form_data(name="Second", version=version)).text
    assert Prediction.objects.get().name == "First"


def test_a_downloaded_file_opens_again_and_a_bad_one_names_its_faults(engineer, generator):
    def opened(content):
        return engineer.post(
            "/predictions/new/", {"action": "open", "file": SimpleUploadedFile("a.json", content)}
        ).text

    assert "38,357" in opened(engineer.get(f"/predictions/{generator.pk}.json").content)
    assert "not valid JSON at line 1" in opened(b"ship,tag")
    odd = opened(
        json.dumps(inputs({"windings.0": 5, "bearings": {"a": 1}, "rectifier.phazes": [[]], "\ud800": 1})).encode()
    )
    assert "Did you mean phases?" in odd
    assert "Winding 1" in odd


def test_users_text_stays_text(engineer, generator):
    name = "<script>$x$ #panic() 5%"
    variant = Prediction(name=name, inputs=inputs({"bearings.0.name": name}), variant_of=generator, notes=name)
    save_prediction(variant, user=None)
    pair = f"?first={generator.pk}&second={variant.pk}"
    for address in ("/predictions/", variant.get_absolute_url(), f"/predictions/compare/{pair}"):
        page = engineer.get(address).text
        assert "&lt;script&gt;" in page
        assert "<script>" not in page
    assert (
        name in PdfReader(io.BytesIO(engineer.get(f"/predictions/compare.pdf{pair}").content)).pages[0].extract_text()
    )


def test_the_correction_factor_has_exact_bounds_and_can_be_applied(two_ships, engineer, generator):
    """Eight failures in 1000 h, where 1000 / 38 356.7 are expected; χ² is 7.9616 at 16 degrees and 28.869 at 18."""
    generator.model = EquipmentModel.objects.get(name="O8")
    generator.inputs["bearings"][0]["correction_factor"] = 5
    save_prediction(generator, user=None)
    [row] = engineer.get("/api/v1/predicted-and-observed/").json()
    factors = [row[f"correction_factor{end}"] for end in ("", "_lower", "_upper")]
    assert factors == pytest.approx([8 * 38.3567, 7.9616 / 2 * 38.3567, 28.869 / 2 * 38.3567], rel=1e-4)
    assert "Injectors sticking" in engineer.get(row["records_url"]).text

    shown = dashboard_text(engineer, "/dashboards/predictions")
    assert all(text in shown for text in ("307 (153 to 554)", "fails more often than predicted", "aircraft"))
    assert "No running hours" in dashboard_text(engineer, "/dashboards/predictions", "?ship=Aurora")
    assert "No prediction" in dashboard_text(engineer, "/dashboards/predictions", "?model=N6")

    corrected = typed(engineer.get(f"/predictions/{generator.pk}/corrected/").context["layout"].top)
    assert (corrected["correction_factor"], corrected["bearings.0.correction_factor"]) == ("307", "")


def test_a_part_is_judged_on_its_own_hours_and_must_be_known(two_ships, engineer):
    pump = EquipmentModel.objects.get(name="A1").pk
    assert "No parts list" in engineer.post("/predictions/new/", form_data(model=pump, part="Baering")).text
    engineer.post("/predictions/new/", form_data(model=pump, part="bearing"))
    [row] = engineer.get("/api/v1/predicted-and-observed/").json()
    assert (row["failures"], row["hours"]) == (1, 4000)


def test_the_api_calculates_stores_and_refuses_by_field(engineer, client_of, manager):
    def send(address, body, method=engineer.post):
        return method(f"/api/v1/{address}", body, content_type="application/json")

    assert round(send("predict/", FILE.read_text(), client_of(manager).post).json()["mtbf_hours"]) == 38_357
    assert list(send("predict/", inputs({"windings.2.turns": -1})).json()) == ["windings.2.turns"]
    assert send("predict/", "[1]").status_code == 400
    assert list(send("predictions/", {"name": "A", "inputs": inputs({"windings": None})}).json()) == ["inputs.windings"]

    saved = send("predictions/", {"name": "A", "inputs": inputs()}).json()
    address = f"predictions/{saved['id']}/"
    change = {"inputs": inputs({"windings.4.turns": 228}), "version": saved["version"]}
    assert [send(address, change, engineer.patch).status_code for _twice in range(2)] == [200, 409]
    assert round(engineer.get(f"/api/v1/{address}result/").json()["mtbf_hours"]) == 39_586
    assert engineer.delete(f"/api/v1/{address}").status_code == 204
    assert engineer.get(f"/predictions/{10**30}/").status_code == 404
