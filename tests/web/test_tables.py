import pytest
from django.db.models import Q
from django.http import QueryDict

from fleet.register.models import Position, Ship
from fleet.web.tables import Column, Table
from tests.support import load


@pytest.mark.parametrize(("most_joined", "queries"), [(100, 2), (3, 3)])
def test_a_long_list_has_the_same_pages_as_a_short_one(
    db, monkeypatch, django_assert_num_queries, most_joined, queries
):
    load(equipment="ship,tag,class_code\nB,P1,242\nA,P2,242\nC,P3,242\nB,P4,242\nD,P5,242")
    monkeypatch.setattr("fleet.web.tables.MOST_ROWS_JOINED", most_joined)
    columns = [Column("Item", lambda item: f"{item.ship.name} {item.tag}", order_by="ship__key")]
    table = Table("items", columns, Position.objects.select_related("ship").order_by("-tag"), page_size=2)
    for query, expected in {
        "": ["D P5", "B P4"],
        "items-page=3": ["B P1"],
        "items-sort=-1": ["D P5", "C P3"],
        "items-sort=1": ["A P2", "B P1"],
        "items-sort=1&items-page=2": ["B P4", "C P3"],
    }.items():
        with django_assert_num_queries(queries):
            assert [cell.text for (cell,) in table.page(QueryDict(query)).rows] == expected


@pytest.mark.parametrize(("number", "names"), [(1, "GFE"), (2, "DCB"), (3, "A"), (9, "A")])
def test_a_page_of_a_list_in_runs_is_read_without_counting(db, django_assert_num_queries, number, names):
    for name in "ABCDEFG":
        Ship.objects.create(name=name)
    runs = [(Q(name__in=list(run)), len(run)) for run in ("GF", "ED", "C", "BA")]
    table = Table("ships", [Column("Name", str)], Ship.objects.order_by("-key"), page_size=3, runs=runs)
    with django_assert_num_queries(1):
        page = table.page(QueryDict(f"ships-page={number}"))
    assert "".join(row[0].text for row in page.rows) == names
    assert page.position.endswith("of 7")
