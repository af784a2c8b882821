from datetime import date

from django.urls import reverse

from fleet.register.models import Code, EquipmentClass, Position
from fleet.reports import review
from fleet.reports.models import FailureAct, Status
from tests.reporting.onboard.filling import ACT, Form, line, new_act


def written():
    return FailureAct.objects.filter(imported_in=None).order_by("pk")


def test_the_register_is_filled_in_and_four_entries_send_an_act(aboard, pump):
    form = new_act(aboard, pump)
    assert "<dd>Aquapump</dd>" in form.text and '<option value="Bearing">' in form.text
    assert "1,000 h on 31 Mar 2025" in form.text
    assert "Failure report 2.001.25" in form.press("send", ACT).text
    assert new_act(aboard, pump).values["responsible"] == "Second engineer"


def test_a_symptom_is_known_by_its_code_or_its_name_in_either_language(aboard, pump):
    form = new_act(aboard, pump)
    for typed in ["17", "017 Excessive vibration", "excessive  VIBRATION", "вибрация: выше нормы"]:
        assert form.press("autosave", ACT, symptom=typed).json()["whole"]
        assert written().get().symptom.code == "017"


def test_a_near_miss_is_never_guessed_and_nothing_typed_is_lost(aboard, pump):
    form = new_act(aboard, pump)
    assert form.press("autosave", ACT, symptom="vibr").json()["whole"] is False
    assert "The nearest are: 017 Excessive vibration" in form.press("send").text
    assert form.values["symptom"] == "vibr"
    assert written().get().status == Status.DRAFT


def test_the_classs_usual_symptoms_come_first_from_the_users_own_ships(aboard, pump, genset):
    symptoms = Code.objects.filter(code_list="symptom")
    FailureAct.objects.filter(position=genset).update(symptom=symptoms.get(code="014"))
    FailureAct.objects.filter(position__ship__name="Boreas").update(symptom=symptoms.get(code="002"))
    page = new_act(aboard, genset).text
    assert 'data-usual="014"' in page and "014 Explosion</button>" in page
    assert "014 Explosion" not in new_act(aboard, pump).text
    assert ["017", "Excessive vibration", "Вибрация: выше нормы"] in aboard.get("/acts/codes/symptom.json").json()[
        "codes"
    ]


def test_numbers_run_within_part_and_year_and_follow_the_component(aboard, genset):
    electrical = EquipmentClass.objects.get(code="331")
    alternator = Position.objects.create(ship=genset.ship, tag="G1", parent=genset, equipment_class=electrical)
    new_act(aboard, genset).press("save", ACT, date="2025-04-01")
    for item, day in [
        (genset, "2025-05-01"),
        (alternator, "2025-06-01"),
        (genset, "2025-07-01"),
        (genset, "2024-12-31"),
    ]:
        new_act(aboard, item).press("send", ACT, date=day)
    assert [act.number for act in written()] == ["", "2.001.25", "3.001.25", "2.002.25", "2.001.24"]


def test_a_form_sent_again_makes_one_act(aboard, pump):
    form = new_act(aboard, pump)
    form.press("autosave", ACT)
    form.press("send", version="0")
    assert "already has this act" in form.press("send").text
    assert written().count() == 1


def test_a_likely_duplicate_is_pointed_out_before_it_gets_a_number(aboard, pump):
    new_act(aboard, pump).press("send", ACT)
    form = new_act(aboard, pump)
    assert "2.001.25, 10 May 2025</a>" in form.press("send", ACT, date="2025-05-12").text
    assert "2.002.25" in form.press("send", distinct="yes").text


def test_a_claim_is_offered_and_taken_only_under_warranty(aboard, pump):
    assert 'name="warranty_claim"' not in new_act(aboard, pump).text
    pump.installations.update(warranty_until=date(2025, 5, 9))
    form = new_act(aboard, pump)
    assert "no warranty on that day" in form.press("send", ACT, warranty_claim="yes").text
    assert "Warranty claim 2.001.25" in form.press("send", date="2025-05-09").text
    assert written().get().claim_state == "open"


def test_an_act_that_breaks_a_rule_stays_a_draft(aboard, pump):
    form = new_act(aboard, pump)
    sound = form.values | ACT
    for typed, message in [
        ({"responsible": ""}, "has not signed the act"),
        ({"date": ""}, "This field is required"),
        ({"date": "2023-01-01"}, "was not installed"),
        ({"date": "0202-01-01"}, "is not a date"),
        ({"performer": "9"}, "Name the party that did the work"),
        ({"latitude": "3"}, "one choice from each of the three lists"),
        ({"count": "3"}, "number of like elements"),
        ({"count": "2000000"}, "less than or equal to 1000000"),
        ({"kind": "deficiency"}, "Choose the group of the deficiency"),
        ({"restoration_hours": "nan"}, "is not a number"),
        ({"position": "DG9"}, "is not in the list"),
        ({"spares-0-part_name": "Seal"}, "Quantity: This field is required"),
    ]:
        form.values = sound | typed | {"version": form.values["version"]}
        assert message in form.press("send").text
        assert written().get().status == Status.DRAFT


def test_every_field_survives_a_second_editing(aboard, pump):
    typed = {
        **{"assembly": "Rotor", "subassembly": "Bearing unit", "part": "Bearing", "part_position": "drive end"},
        **{"assemblies_failed": "1", "parts_failed": "2", "part_hours": "900.5", "replaced": "no", "remedy": "4"},
        **{"latitude": "3", "location": "3", "exposure": "0", "detection": "1", "mode": "2", "nature": "3"},
        **{"count": "2", "population": "4", "population_hours": "8000", "times_expected": "yes", "ship_part": "3"},
        **{"description": "Two\nlines <i>", **line("spares-0", part_name="Bearing", part_number="007", quantity="2")},
    }
    new_act(aboard, pump).press("save", ACT | typed)
    again = Form(aboard, reverse("reporting:act-form", args=[written().get().pk]))
    assert typed.items() <= again.values.items()
    page = again.press("send").text
    assert "3.001.25" in page and "330 " in page and "Two<br>lines &lt;i&gt;" in page


def test_expected_times_give_way_to_the_repair_by_a_correction(aboard, pump, technical):
    new_act(aboard, pump).press("send", ACT, restoration_hours="8", times_expected="yes")
    act = review.accept(written().get(), user=technical)
    page = aboard.get(act.get_absolute_url()).text
    assert "8 (expected)" in page and "Record the repair" in page
    opened = aboard.post(reverse("reporting:act-correct", args=[act.pk]), {"version": act.version, "reason": "Done"})
    Form(aboard, opened.url).press("send", restoration_hours="5", times_expected="")
    review.accept(written().last(), user=technical)
    assert list(written().values_list("number", "status", "restoration_hours", "times_expected")) == [
        ("2.001.25", Status.SUPERSEDED, 8, True),
        ("2.001.25", Status.ACCEPTED, 5, False),
    ]


def test_a_stale_edit_shows_what_the_other_person_stored(aboard, pump):
    new_act(aboard, pump).press("save", ACT)
    first, second = (Form(aboard, reverse("reporting:act-form", args=[written().get().pk])) for _ in range(2))
    first.press("save", part="Seal")
    refusal = second.press("save", part="Shaft")
    assert refusal.status_code == 409 and "<td>Seal</td><td>Shaft</td>" in refusal.text
    assert written().get().part == "Seal"


def test_a_draft_begun_by_mistake_is_discarded_from_its_form(aboard, pump):
    address = new_act(aboard, pump).press("autosave").json()["url"]
    act = written().get()
    discard = reverse("reporting:act-discard", args=[act.pk])
    assert discard in aboard.get(address).text
    aboard.post(discard, {"version": act.version})
    assert not written().exists()


def test_an_outbox_is_not_sent_in_the_name_of_the_devices_next_user(aboard, crew, pump):
    form = new_act(aboard, pump)

    def send(user_id):
        return aboard.post(form.url, form.values | ACT | {"do": "send"}, headers={"X-Outbox": str(user_id)})

    assert send(crew.pk + 1).status_code == 403
    assert send(crew.pk).json() == send(crew.pk).json()
    assert FailureAct.objects.get(date=ACT["date"]).status == "submitted"
