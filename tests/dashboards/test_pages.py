from dashboards.page import pages
from fleet.analysis.catalogue import ANALYSES
from fleet.analysis.scanning import scan
from fleet.register.changes import mark_changed
from tests.support import dashboard_text, load


def test_every_page_draws_with_records_and_without(administrator, client_of, request):
    client = client_of(administrator)
    for slug in pages():
        assert '"H1"' in dashboard_text(client, f"/dashboards/{slug}"), slug
    request.getfixturevalue("two_ships")
    for slug in pages():
        assert "notice error" not in dashboard_text(client, f"/dashboards/{slug}"), slug


def test_crew_get_their_own_ships_pages_and_no_word_of_another(crew, client_of):
    scan()
    client = client_of(crew)
    for slug in ["", *ANALYSES]:
        text = dashboard_text(client, f"/dashboards/{slug}")
        assert not any(word in text for word in ("notice error", "Boreas", "Ostmotor")), slug
    assert "nothing is known as “Boreas”" in dashboard_text(client, "/dashboards/summary", "?ship=Boreas")


def test_a_page_says_when_its_figures_are_being_refreshed(two_ships, manager, client_of):
    client = client_of(manager)
    assert "being refreshed" not in dashboard_text(client)
    mark_changed([two_ships[0].pk])
    assert "being refreshed" in dashboard_text(client)


def test_a_bad_filter_is_explained(two_ships, manager, client_of):
    assert "is not a date" in dashboard_text(client_of(manager), search="?from=yesterday")


def test_a_dashboard_table_exports_with_text_kept_as_text(manager, client_of):
    load(e="ship,tag,class_code\n=1+1,P,242", h="ship,tag,quarter,hours\n=1+1,P,2025Q1,100")
    response = client_of(manager).get("/dashboards/ships?indicators-export=csv")
    assert response.content.decode("utf-8-sig").splitlines()[1].startswith("'=1+1,running hours,0,100")


def test_without_ships_a_page_says_what_to_do_first(technical, manager, client_of):
    assert "Load files" in dashboard_text(client_of(technical), "/dashboards/opinion")
    text = dashboard_text(client_of(manager), "/dashboards/opinion")
    assert "There are no ships yet" in text and "Load files" not in text


def test_by_quarter_judges_unlike_equipment_class_by_class(manager, client_of):
    """The pump's hours give way to the diesel's, which fails ten times as often. Neither changes, until both do."""
    client = client_of(manager)

    def report(quarter, day, pump_hours, diesel_hours, factor=1):
        failures = [f"A,P,{day}"] * (pump_hours // 1000 * factor) + [f"A,D,{day}"] * (diesel_hours // 100 * factor)
        load(
            h=f"ship,tag,quarter,hours\nA,P,{quarter},{pump_hours}\nA,D,{quarter},{diesel_hours}",
            f="ship,tag,date,description\n" + "\n".join(f"{row},{n}" for n, row in enumerate(failures)),
        )
        return dashboard_text(client, "/dashboards/quarters")

    load(e="ship,tag,class_code\nA,P,242\nA,D,231")
    assert "too few quarters" in report("2024Q1", "2024-02-01", 2000, 200)
    text = report("2024Q2", "2024-05-01", 1000, 2000)
    assert "not shown to be rising or falling" in text and "has failed 1.00 (" in text and "MTBF (" not in text
    text = report("2024Q3", "2024-08-01", 1000, 1000, factor=3)
    assert "failures are rising" in text and "has failed 3.00 (" in text
    assert "MTBF (" in dashboard_text(client, "/dashboards/quarters", "?class=231")
