from datetime import date

import pytest
from django.core.exceptions import ValidationError

from fleet.equipment import renewals, services
from fleet.equipment.checks import ledger_of
from fleet.register.models import Installation, Position, Ship
from tests.support import load, run_json

pytestmark = pytest.mark.usefixtures("two_ships")


def position(ship, tag):
    return Position.objects.get(ship__name=ship, tag=tag)


def by_model(*filters):
    return {row["group"]: (row["failures"], row["hours"]) for row in run_json("indicators", "--by", "model", *filters)}


def renew(place, day):
    model = services.model_named("Volta", "V4", user=None)
    renewals.renew(place, Installation(model=model, installed=day), user=None)


def test_a_renewal_shares_the_quarter_by_days_and_leaves_the_failure_with_the_old_model():
    renew(position("Aurora", "P1"), date(2025, 2, 14))  # day 45 of 90
    figures = by_model("--ship", "Aurora")
    assert (figures["A1"], figures["V4"]) == ((1, 500), (0, 500))


def test_a_failure_known_only_by_hours_stays_with_the_old_unit():
    load(failures="ship,tag,hours_at_failure\nBoreas,P1,300")
    renew(position("Boreas", "P1"), date(2025, 4, 1))
    load(hours="ship,tag,quarter,hours\nBoreas,P1,2025Q3,900")
    figures = by_model("--ship", "Boreas")
    assert (figures["A1"], figures["V4"]) == ((1, 1000), (0, 900))


@pytest.mark.parametrize(("day", "cause"), [(date(2024, 1, 1), "later date"), (date(2199, 1, 1), "future")])
def test_a_renewal_needs_a_possible_date(day, cause):
    with pytest.raises(ValidationError, match=cause):
        renew(position("Aurora", "P1"), day)
    assert position("Aurora", "P1").installations.get().removed is None


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"removed": date(2025, 1, 10)}, "in place for only 240 h"), ({"installed": date(2025, 2, 10)}, "not installed")],
)
def test_a_correction_cannot_strand_reported_hours_or_failures(change, cause):
    unit = position("Aurora", "P1").installations.get()
    vars(unit).update(change)
    with pytest.raises(ValidationError, match=cause):
        services.save(unit, user=None)
    assert position("Aurora", "P1").installations.get().tenure == (date(2024, 1, 1), date.max)


def test_two_units_never_fill_one_position():
    with pytest.raises(ValidationError, match="Another unit"):
        services.save(Installation(position=position("Aurora", "P1"), installed=date(2025, 6, 1)), user=None)


def test_a_moved_unit_carries_its_hours_once_and_crew_do_not_learn_from_where(crew, client_of):
    unit, target = position("Boreas", "DG1").installations.get(), position("Aurora", "DG1")
    moved = renewals.move(unit, target, date(2025, 3, 31), user=None)
    assert (moved.hours_at_start, moved.model.name, moved.power_kw) == (1000, "O8", 400)
    assert target.installations.get(model__name="N6").removed == date(2025, 3, 31)
    load(hours="ship,tag,quarter,hours\nAurora,DG1,2025Q2,700")
    assert by_model()["O8"] == (8, 1700)
    assert "Boreas" not in client_of(crew).get(target.get_absolute_url()).text
    with pytest.raises(ValidationError, match="already been moved"):
        renewals.move(unit, position("Aurora", "P1"), date(2025, 8, 1), user=None)


def test_a_move_asks_for_the_total_where_hours_are_not_reported_up_to_it(technical, client_of):
    unit, target = position("Boreas", "P1").installations.get(), position("Aurora", "P1")
    form = {"ship": target.ship_id, "position": "p1", "installed": "2025-05-01"}
    client, url = client_of(technical), f"/units/{unit.pk}/move/"
    assert "Give its total" in client.post(url, form).text
    assert "already has 1000 h" in client.post(url, {**form, "hours_at_start": 900}).text
    assert "from Boreas / P1" in client.post(url, {**form, "hours_at_start": 1300}, follow=True).text


def test_a_sisters_register_is_copied_with_components_and_without_history(two_ships):
    load(equipment="ship,tag,class_code,parent,serial,model\nAurora,DG1 alternator,231,DG1,777,G1")
    sister = Ship.objects.create(name="Cygnus")
    assert len(renewals.copy_register(two_ships[0], sister, user=None, installed=date(2025, 1, 1))) == 3
    assert renewals.copy_register(two_ships[0], sister, user=None) == []
    unit = position("Cygnus", "DG1").components.get().installations.get()
    assert (unit.model.name, unit.serial, unit.installed, unit.imported_in) == ("G1", "", date(2025, 1, 1), None)
    assert two_ships[0].positions.count() == 3


def test_an_item_with_hours_cannot_become_a_component():
    pump = position("Aurora", "P1")
    pump.parent = position("Aurora", "DG1")
    with pytest.raises(ValidationError, match="cannot become a component"):
        services.save(pump, user=None)


@pytest.fixture
def genset():
    """It had 10,000 h when its records began, and ran 2000 h in the 90 days of 2025Q1 and 700 h in 2025Q2."""
    load(
        equipment="""
            ship,tag,class_code,manufacturer,model,installed,parent
            Aurora,ENG,231,Nordmotor,E1,2024-01-01,DG1
            Aurora,ALT,231,Volta,G1,2024-01-01,DG1
            Aurora,GOV,231,Regula,R1,2024-01-01,DG1
        """,
        hours="ship,tag,quarter,hours\nAurora,DG1,2025Q2,700",
    )
    position("Aurora", "DG1").installations.update(hours_at_start=10_000)
    return position("Aurora", "DG1")


def ages(tag):
    """Each unit's own total at its start and its end, oldest first."""
    timelines = ledger_of(position("Aurora", tag)).timelines.values()
    return [(timeline.hours_at_start, timeline.hours_at_end) for timeline in timelines]


def answers(**by_tag):
    return {
        f"component-{position('Aurora', tag).pk}-{name}": text
        for tag, cells in by_tag.items()
        for name, text in cells.items()
    }


@pytest.mark.parametrize("used", [0, 300])
def test_components_stay_or_are_renewed_with_their_main_item(genset, technical, client_of, used):
    """14 February is day 45 of 90, so the old units ran 1000 h, and the new ones 1000 + 700."""
    typed = {"installed": "2025-02-14", "model": "N6", "removal_reason": "worn_out", "hours_at_start": used or ""}
    typed |= answers(
        ENG={"fate": "worn_out", "manufacturer": "Nordmotor", "model": "E2"},
        ALT={"fate": "stays"},
        GOV={"fate": "modernised", "model": "R1"},
    )
    assert client_of(technical).post(f"/equipment/{genset.pk}/renew/", typed).status_code == 302
    assert ages("DG1") == ages("ENG") == ages("GOV") == [(10_000, 11_000), (used, used + 1700)]
    assert ages("ALT") == [(10_000, 12_700)]
    hours = {model: figure[1] for model, figure in by_model("--ship", "Aurora").items()}
    assert [hours[model] for model in ("E1", "E2", "G1", "R1")] == [1000, 1700, 2700, 2700]
    ended = Installation.objects.filter(removal_reason="worn_out").values_list("position__tag", flat=True)
    assert sorted(ended) == ["DG1", "ENG"]


def test_a_renewal_is_whole_or_not_made(genset, technical, client_of):
    office, url, typed = client_of(technical), f"/equipment/{genset.pk}/renew/", {"installed": "2025-02-14"}
    assert office.post(url, typed | answers(ENG={"fate": "stays"})).text.count("This field is required") == 2
    renew(position("Aurora", "GOV"), date(2025, 5, 1))
    typed |= answers(**{tag: {"fate": "modernised"} for tag in ("ENG", "ALT", "GOV")})
    assert "GOV: Aurora / GOV has had its present unit since 1 May 2025" in office.post(url, typed).text
    assert ages("DG1") == ages("ENG") == [(10_000, 12_700)]


def test_a_program_names_the_components_that_are_renewed(genset, technical, client_of):
    def post(tag):
        body = {"installed": "2025-02-14", "components": [{"position": position("Aurora", tag).pk, "serial": "7"}]}
        return client_of(technical).post(f"/api/v1/positions/{genset.pk}/renew/", body, "application/json")

    assert post("P1").json() == {"components": ["P1: This is not a component of that main item."]}
    assert post("ENG").status_code == 201
    assert (ages("ENG"), ages("ALT")) == ([(10_000, 11_000), (0, 1700)], [(10_000, 12_700)])
    assert position("Aurora", "ENG").installations.exclude(removed=None).get().removal_reason == "modernised"
