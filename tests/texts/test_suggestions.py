"""Suggested codes, similar earlier failures, and the words that find a code."""

import csv
import json

import pytest

from fleet.register.models import Code, Position
from fleet.register.reference_data import FOLDER
from fleet.reporting.entry.lists import code_options
from fleet.reports.models import FailureAct
from fleet.texts.learning import examples, learn_fields
from fleet.texts.models import AcceptedSuggestion, Learned
from fleet.texts.similar import similar_earlier
from fleet.texts.suggesting import suggestions
from tests.support import load

CODED = ["Gland leaking,035,610,Secret gland", "Heavy vibration of the fan,017,595,Fan"]


@pytest.fixture
def learned(fleet):
    rows = (f"Bryony,P1,2024-{1 + n // 4:02}-{10 + n % 4},{CODED[n % 2]}" for n in range(32))
    load(coded="ship,tag,date,description,symptom_code,cause_code,part\n" + "\n".join(rows))
    learn_fields()


def offered(text, user):
    return {suggested.field: suggested.value for suggested in suggestions(text, user)}


def test_codes_are_suggested_within_bounds(learned, office, aster_crew):
    assert offered("gland leaking", office) == {"part": "Secret gland", "symptom": "035", "cause": "610"}
    assert offered("gland leaking", aster_crew) == {"symptom": "035", "cause": "610"}
    assert "cause" not in offered("Heavy vibration of the fan", office)  # 595 would stop it from counting
    assert offered("Starter battery flat, fan belt slack", office) == {}  # no example is of this fault
    assert json.dumps(Learned.objects.get(field="part").labeller)


def test_a_suggestion_counts_only_once_it_is_accepted(client, learned, office, aster_crew):
    load(new="ship,tag,date,description\nAster,P1,2025-12-30,gland leaking")
    act = FailureAct.objects.get(description="gland leaking")
    assert "Suggested symptom: 035 Leakage" in client.get(act.get_absolute_url()).text
    token, url = suggestions(act.description, office)[1].token, f"/acts/{act.pk}/suggestion/"
    for refused in ({"token": token + "x", "version": act.version}, {"token": token, "version": act.version + 1}):
        client.post(url, refused)
    assert FailureAct.objects.get(pk=act.pk).symptom is None
    client.post(url, {"token": token, "version": act.version})
    assert FailureAct.objects.get(pk=act.pk).symptom.code == "035"
    assert "The symptom is an accepted suggestion" in client.get(act.get_absolute_url()).text
    assert len(examples("symptom")) == 32

    client.force_login(aster_crew)
    found = client.get("/acts/suggestions.json", {"text": "gland leaking"}).json()["suggestions"]
    typed = {"position": "P1", "date": "2025-12-31", "kind": "failure", "key": "k", "symptom": found[0]["label"]}
    tokens = {f"suggested-{row['field']}": row["token"] for row in found}
    client.post(f"/acts/new/{Position.objects.get(ship__name='Aster').pk}/", typed | tokens | {"cause": "630"})
    assert list(AcceptedSuggestion.objects.filter(user=aster_crew).values_list("field", "value")) == [
        ("symptom", "035")
    ]


def test_similar_failures_are_earlier_alike_and_visible(office, aster_crew):
    act = FailureAct.objects.filter(position__ship__name="Aster", description__icontains="seal").latest("date")
    for user, ships in ((office, {"Aster", "Bryony"}), (aster_crew, {"Aster"})):
        found = similar_earlier(act, user)
        assert {other.position.ship.name for other in found} == ships
        assert all("seal" in other.description and other.date < act.date for other in found)


@pytest.mark.parametrize(("words", "code"), [("failed to start", "076"), ("seized", "060"), ("fatigue", "244")])
def test_engineers_words_lead_to_a_code_but_do_not_choose_it(db, words, code):
    with pytest.raises(ValueError, match=f"nearest are: .*{code}"):
        code_options()["symptom"].find(words)


def test_the_form_gets_the_words_of_existing_codes(client, office):
    assert "fatigue" in client.get("/acts/codes/cause.json").json()["words"]["252"]
    with (FOLDER / "code_words.csv").open(encoding="utf-8") as file:
        listed = {(row["list"], row["code"]) for row in csv.DictReader(file)}
    assert listed <= set(Code.objects.filter(heading=False).values_list("code_list", "code"))
