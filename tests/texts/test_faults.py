"""The page of recurring faults, and what the office does to a group."""

import pytest
from django.core.exceptions import ValidationError

from fleet.accounts.models import AuditEntry
from fleet.accounts.scoping import WHOLE_FLEET
from fleet.analysis import finding_page
from fleet.analysis.faults.excess import excess_blocks, excesses
from fleet.analysis.faults.figures import add_trends, recurring_faults
from fleet.analysis.models import Finding
from fleet.exchange.models import Import
from fleet.exchange.undoing import undo
from fleet.register.changes import mark_changed
from fleet.register.models import Code, Manufacturer, Ship
from fleet.reports.models import FailureAct
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from fleet.rollups.tally import tally
from fleet.texts import coding, groups
from fleet.texts.models import ActReading, Coding, Fault
from fleet.texts.reading import read_changed_ships, read_new_texts
from tests.support import dashboard_text, load, run_json


def scope(viewer=WHOLE_FLEET, **filters):
    return resolve(Selection().where(filters), viewer)


def counts():
    return {row.name: row.total.failures for row in recurring_faults(scope(), fewest=1).rows}


def bearings():
    return Fault.objects.get(key="bearing+shaft")


def seals():
    return Fault.objects.get(key="mechanical+seal")


def add(*texts, read=read_new_texts):
    load(
        more="ship,tag,date,description\n"
        + "\n".join(f"Bryony,P1,2023-0{len(texts)}-0{n + 1},{x}" for n, x in enumerate(texts))
    )
    return read()


def test_each_group_has_its_count_cost_ships_and_trend(fleet):
    rows = recurring_faults(scope()).rows
    add_trends(scope(), rows)
    assert [(r.name, r.total.failures, r.total.cost, len(r.ships), r.trend) for r in rows] == [
        ("Shaft bearing: wear", 18, 1800, 2, "rising"),
        ("Mechanical seal: leak", 8, 800, 2, "steady"),
    ]
    assert not read_new_texts()


def test_a_group_is_a_filter_that_opens_its_records(client, office):
    assert run_json("indicators", "--fault", bearings().pk, "--ship", "Bryony")[0]["failures"] == 2
    page = client.get(recurring_faults(scope()).rows[1].records_url).text
    assert "Mechanical seal: leak" in page and "Mech. seal leaking" in page and "Shaft brg" not in page
    assert client.get("/records/?fault=x").status_code == 400


def test_descriptions_that_begin_late_are_no_trend(fleet):
    FailureAct.objects.filter(date__year=2024).update(description="")
    read_new_texts()
    rows = recurring_faults(scope()).rows
    add_trends(scope(), rows)
    assert rows[0].trend is None


def test_the_excess_is_laid_to_its_fault(fleet):
    # 20 failures where Bryony's rate gives 6; of the 14 too many, 16 - 2 are bearings.
    assert excesses(scope(manufacturer="Alfa")) == [(bearings().pk, 16, 2, 1)]
    assert "“Shaft bearing: wear” makes up all of the excess" in excess_blocks(scope(manufacturer="Alfa"))[0].text
    assert excesses(scope(manufacturer="Beta")) == []
    FailureAct.objects.filter(position__ship__name="Bryony", description__contains="bearing").update(description="")
    read_new_texts()
    assert excesses(scope(manufacturer="Alfa")) == []


def test_in_depth_the_opinion_and_a_finding_name_the_faults(client, office):
    assert "Shaft bearing: wear" in dashboard_text(client, "/dashboards/depth", "?model=A1")
    assert "Shaft bearing: wear" in dashboard_text(client, "/dashboards/opinion", "?subject=Alfa")
    maker = Manufacturer.objects.get(name="Alfa")
    finding = Finding(kind=Finding.Kind.MANUFACTURER, manufacturer=maker, failures=20, p_value=0.01, excess_failures=0)
    finding.save()
    assert any(
        "all of the excess" in str(getattr(block, "text", "")) for block in finding_page.blocks(finding, office)[2:]
    )


def test_a_crew_sees_only_its_own_words(client, aster_crew):
    groups.rename(bearings(), "The secret trouble", user=None)
    client.force_login(aster_crew)
    act = FailureAct.objects.filter(description="Shaft brg worn").latest("date")
    pages = [
        dashboard_text(client, "/dashboards/faults", f"?fault={bearings().pk}"),
        client.get(f"/records/?fault={bearings().pk}").text,
        client.get(act.get_absolute_url()).text,
    ]
    assert "16 of 16" in pages[0] and "Износ подшипника вала" in pages[2]
    assert not any("secret" in page for page in pages)
    assert client.get(bearings().get_absolute_url()).status_code == 403


def test_renames_splits_and_joins_last_and_take_in_new_texts(client, office):
    url = bearings().get_absolute_url()
    client.post(f"{url}rename/", {"title": "Bearings"})
    client.post(f"{url}split/", {"words": "трещина", "title": "Cracked"})
    add("crack in shaft brg", "shaft brg noisy")
    assert counts() == {"Bearings": 15, "Cracked": 5, "Mechanical seal: leak": 8}
    client.post(f"{seals().get_absolute_url()}join/", {"target": bearings().pk})
    add("leaking mech seal")
    assert counts() == {"Bearings": 24, "Cracked": 5}
    assert "is joined to this group" in client.get(seals().get_absolute_url()).text
    client.post(f"{seals().get_absolute_url()}separate/")
    groups.join(Fault.objects.get(title="Cracked"), bearings(), user=office)
    assert counts() == {"Bearings": 20, "Mechanical seal: leak": 9}


HOSES = ("Fuel hose burst", "fuel hose leaking", "Renewed fuel hose")


@pytest.fixture
def large(fleet, monkeypatch):
    monkeypatch.setattr("fleet.texts.reading.ALWAYS_REGROUPED", 20)


def test_a_small_fleets_new_texts_make_their_group_at_once(fleet):
    assert add(*HOSES, read=read_changed_ships)
    assert sorted(counts().values()) == [3, 8, 18]


def test_a_large_fleets_new_texts_join_existing_groups_until_all_are_grouped(large):
    groups.split(bearings(), "cracked", "Cracked", user=None)
    assert not add("Wear of shaft baering", "crack in shaft brg", *HOSES, read=read_changed_ships)
    assert counts() == {"Shaft bearing: wear": 15, "Cracked": 5, "Mechanical seal: leak": 8}
    assert read_new_texts() and not read_new_texts()
    assert sorted(counts().values()) == [3, 5, 8, 15]


def test_a_large_import_is_grouped_at_once(large, monkeypatch):
    monkeypatch.setattr("fleet.texts.reading.FEW_TEXTS", 2)
    assert add(*HOSES, read=read_changed_ships)
    assert sorted(counts().values()) == [3, 8, 18]


def test_only_the_ships_that_changed_are_read_again(large):
    leaks = FailureAct.objects.filter(description="mechanical seal leak")
    leaks.update(description="Shaft brg worn")
    FailureAct.objects.filter(description="Mech. seal leaking").update(description="")
    mark_changed([Ship.objects.get(name="Aster").pk])
    read_changed_ships()
    assert (bearings().readings.count(), seals().readings.count(), ActReading.objects.count()) == (20, 4, 24)


@pytest.mark.parametrize(("words", "cause"), [("L/H", "Sides"), ("hose", "No description"), ("brg", "Every")])
def test_a_split_that_divides_nothing_is_refused(fleet, words, cause):
    with pytest.raises(ValidationError, match=cause):
        groups.split(bearings(), words, user=None)
    assert Fault.objects.count() == 2 and counts()["Shaft bearing: wear"] == 18


def test_a_selections_group_is_coded_in_one_step_and_undone(client, office):
    acts = FailureAct.objects.filter(reading__fault=bearings(), position__ship__name="Aster").order_by("pk")
    stated, edited = acts[0], acts[1]
    acts.filter(pk=stated.pk).update(part="Bush", part_key="bush")
    url = f"{bearings().get_absolute_url()}code/?ship=Aster"
    given = {"part": "Shaft bearing", "symptom": "017", "cause": "610"}
    assert "has changed since" in client.post(url, given | {"acts": "other"}).text
    client.post(url, given | {"acts": client.get(url).context["form"]["acts"].value()})
    assert run_json("indicators", "--cause", "610")[0]["failures"] == 16
    assert run_json("indicators", "--part", "shaft bearing")[0]["failures"] == 15
    assert AuditEntry.objects.filter(model="reports.failureact", user=office).count() == 16

    acts.filter(pk=edited.pk).update(part="Race", part_key="race")
    client.post(f"/faults/codings/{Coding.objects.get().pk}/undo/")
    assert sorted(acts.exclude(part="").values_list("part", flat=True)) == ["Bush", "Race"]
    assert run_json("indicators", "--cause", "610")[0]["failures"] == 0
    assert "This was undone" in client.get(bearings().get_absolute_url()).text


def test_coding_never_decides_whether_a_failure_counts(fleet):
    with pytest.raises(ValidationError, match="dependent"):
        coding.code_group(bearings(), [], cause=Code.objects.get(code_list="cause", code="595"), user=None)


def test_codes_outlast_the_next_export_of_the_same_jobs(fleet):
    job = "ship,tag,date,kind,order,description,labour_hours\nAster,P1,2024-05-05,failure,WO-1,Shaft brg worn,"
    load(jobs=job + "1")
    act = FailureAct.objects.get(order="WO-1")
    coding.code_group(bearings(), [act.pk], part="Shaft bearing", user=None)
    load(jobs=job + "2")
    assert list(FailureAct.objects.filter(order="WO-1").values_list("part", "labour_hours")) == [("Shaft bearing", 2)]


def test_reading_does_not_stand_in_the_way_of_undoing_an_import(fleet):
    undo(Import.objects.get().pk, user=None)
    read_new_texts()
    assert not ActReading.objects.exists()


def test_a_large_fleets_kept_figures_follow_the_joining_of_groups(fleet, monkeypatch):
    monkeypatch.setattr("fleet.rollups.remembering.LARGE_FROM_SHIPS", 2)

    def figures():
        return sorted(counts().values()), tally(scope(fault=bearings().pk), [])[()].failures

    assert figures() == ([8, 18], 18)
    groups.join(seals(), bearings(), user=None)
    assert figures() == ([26], 26)
