import io
import math

import pytest
from pypdf import PdfReader

from fleet.accounts.concurrency import version_of
from fleet.prediction.models import BlockDiagram
from fleet.register.models import EquipmentModel


def rate(name="Engine", **values):
    return {"name": name, "kind": "rate", "mtbf_hours": 2000, "restoration_hours": 2} | values


def group(*blocks, kind="series", **values):
    return {"name": "System", "kind": kind, "blocks": list(blocks)} | values


def create(client, structure, **values):
    body = {"name": "Plant", "structure": structure} | values
    return client.post("/api/v1/block-diagrams/", body, content_type="application/json").json()


def result(client, structure, query="", **values):
    return client.get(f"/api/v1/block-diagrams/{create(client, structure, **values)['id']}/result/{query}").json()


def edit(client, query, **data):
    diagram = BlockDiagram.objects.get()
    return client.post(
        f"{diagram.get_absolute_url()}?{query}", {"version": version_of(diagram)} | data, follow=True
    ).text


def test_a_diagram_is_built_changed_and_taken_apart_on_its_page(engineer):
    assert (
        "This group is empty"
        in engineer.post("/block-diagrams/new/", {"name": "Plant", "mission_hours": 720}, follow=True).text
    )
    assert "either the MTBF or" in edit(engineer, "block=1&add", name="Genset", kind="rate")
    edit(engineer, "block=1&add", **rate("Genset", copies=3))
    assert "holds only 3" in edit(engineer, "block=1", name="Plant", kind="k_of_n", needed=4)
    assert "21.9 % if nothing" in edit(engineer, "block=1", name="Plant", kind="k_of_n", needed=2)  # 1 − 3p² + 2p³
    assert "21.9 % if nothing" in edit(engineer, "block=1.1", action="wrap")
    edit(engineer, "block=1.1&add", **rate("Generator"))
    edit(engineer, "block=1.1.2", action="earlier")
    edit(engineer, "block=1.1.2", action="remove")
    [wrapper] = BlockDiagram.objects.get().structure["blocks"]
    assert (wrapper["copies"], [block["name"] for block in wrapper["blocks"]]) == (3, ["Generator"])

    assert "Someone has changed" in edit(engineer, "block=1.1", action="remove", version="older")
    assert BlockDiagram.objects.get().structure["blocks"] == [wrapper]
    engineer.post(f"{BlockDiagram.objects.get().get_absolute_url()}variant/", {"name": "Copy", "mission_hours": 100})
    assert [diagram.structure["blocks"] for diagram in BlockDiagram.objects.all()] == [[wrapper]] * 2


def test_a_genset_is_judged_against_table_1(engineer, generator):
    machine = {"name": "Generator", "kind": "prediction", "prediction": generator.pk, "restoration_hours": 10}
    found = result(engineer, group(rate(), machine), engine_type="diesel", power_kw=400, maintenance_hours_per_1000=20)
    assert found["mtbf_hours"]["estimate"] == pytest.approx(1900.88, rel=1e-5)  # 1 / (5e-4 + 2.6071e-5)
    assert found["restoration_hours"]["estimate"] == pytest.approx(2.39646, rel=1e-5)
    assert found["technical_use"]["estimate"] == pytest.approx(0.979182, rel=1e-6)  # 1 / (1 + 0.00126071 + 0.02)
    assert [(check["norm"], check["verdict"], check["norm_inferred"]) for check in found["checks"]] == [
        (1000, "meets", False),
        (2, "fails", True),
        (0.97, "meets", True),
        (5, "unknown", True),
    ]
    assert found["verdict"] == "fails"
    assert "uses this prediction" in engineer.post(f"/predictions/{generator.pk}/delete/").text


def test_an_own_requirement_replaces_the_norm(engineer):
    found = result(engineer, group(rate()), engine_type="diesel", power_kw=400, required_mtbf_hours=2500)
    assert (found["checks"][0]["norm"], found["checks"][0]["verdict"]) == (2500, "fails")
    assert found["checks"][2]["verdict"] == "unknown"  # Availability alone cannot pass the technical-use factor.


def test_a_field_rate_brings_its_interval_and_its_restoration_time(two_ships, engineer):
    """Eight failures in 1000 h: the rate lies between 3.9808 and 14.435 a thousand hours."""
    gensets = {"name": "DG", "kind": "field", "model": EquipmentModel.objects.get(name="O8").pk, "copies": 3}
    found = result(engineer, group(gensets, kind="k_of_n", needed=2), "?hours=24")
    expected = [1 - 3 * math.exp(-48 * r) + 2 * math.exp(-72 * r) for r in (8e-3, 3.9808e-3, 14.435e-3)]
    assert list(found["failure_probability"].values()) == pytest.approx(expected, rel=1e-3)
    assert found["mtbf_hours"]["estimate"] == pytest.approx(1.024 / (6 * 0.008**2))
    assert "8 failures in 1,000 h" in engineer.get(BlockDiagram.objects.get().get_absolute_url()).text


def test_a_model_with_no_hours_or_gone_from_the_register_is_named_and_gives_no_figure(engineer):
    model = EquipmentModel.objects.create(name="New")
    found = result(engineer, group({"name": "DG", "kind": "field", "model": model.pk}))
    assert (found["mtbf_hours"], found["problems"]) == (
        None,
        ["DG: No hours are reported for New, so it has no field rate."],
    )
    model.delete()
    assert "no longer in the register" in edit(engineer, "block=1&add", **rate())


def nested(depth):
    return group(nested(depth - 1)) if depth else rate()


@pytest.mark.parametrize(
    ("structure", "field"),
    [
        (rate(), "structure.kind"),
        ([], "structure"),
        (group(rate(mtbf_hours=0)), "structure.blocks.0.mtbf_hours"),
        (group(rate(), kind="k_of_n"), "structure.needed"),
        (group(rate(copies=30), rate(copies=30)), "structure"),
        (group({"name": "G", "kind": "prediction", "prediction": 999}), "structure.blocks.0.prediction"),
        (nested(30), "structure" + ".blocks.0" * 9),
    ],
)
def test_a_bad_structure_is_refused_by_field(engineer, structure, field):
    assert list(create(engineer, structure)) == [field]


def test_extreme_redundancy_and_odd_names_still_draw(engineer, client_of, manager):
    name = '</text><script>"&'
    structure = group(group(rate(name, copies=40, mtbf_hours=1e12), kind="parallel", copies=40), kind="parallel")
    address = f"/block-diagrams/{create(engineer, structure, required_survival_probability=1)['id']}"
    page = client_of(manager).get(f"{address}/?hours=nan&block=9").text
    assert "&lt;/text&gt;" in page
    assert "<script>" not in page
    assert "Save the block" not in page
    assert client_of(manager).post(f"{address}/", {"action": "wrap"}).status_code == 403
    sheets = PdfReader(io.BytesIO(engineer.get(f"{address}.pdf").content)).pages
    assert name in "".join("".join(sheet.extract_text() for sheet in sheets).split())
    assert engineer.get(f"/api/v1{address}/result/?hours=-1").status_code == 400


@pytest.mark.parametrize(
    ("field", "value"),
    [("mission_hours", "nan"), ("power_kw", "inf"), ("name", "a\0"), ("model", 10**30), ("part", "x")],
)
def test_a_bad_requirement_is_refused_by_field(engineer, field, value):
    assert list(create(engineer, group(rate()), **{field: value})) == [field]
