import re


def test_the_bar_marks_where_a_page_belongs(crew, two_ships, client_of):
    page = client_of(crew).get(two_ships[0].get_absolute_url()).text
    bar = page[: page.index("</header>")]
    assert re.findall(r'class="current">([^<]+)', bar) == ["Register", "Ships and sites"]
    assert "Users" not in bar
