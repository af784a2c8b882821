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
