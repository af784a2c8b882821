import re

from dashboards.page import pages
from fleet.week.search import search


def test_the_bar_marks_where_a_page_belongs(crew, two_ships, client_of):
    page = client_of(crew).get(two_ships[0].get_absolute_url()).text
    bar = page[: page.index("</header>")]
    assert re.findall(r'class="current">([^<]+)', bar) == ["Register", "Ships and sites"]
    assert "Users" not in bar


def test_the_bar_has_seven_entries_at_most_and_the_search_finds_every_dashboard(administrator, client_of):
    response = client_of(administrator).get("/week/")
    assert len(response.context["menus"]) <= 7
    assert 'href="/users/"' in response.text
    for slug, page in pages().items():
        assert f"/dashboards/{slug}" in [hit.url for hit in search(str(page.entry.label), administrator)]
