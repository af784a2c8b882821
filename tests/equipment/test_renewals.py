from datetime import date

import pytest
from django.core.exceptions import ValidationError

from fleet.equipment import renewals, services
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
