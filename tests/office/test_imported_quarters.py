from fleet.methods.quarters import Quarter
from fleet.register.models import Ship
from fleet.reports.receipts import Standing, note_imported_quarters, receipts
from tests.support import load


def test_the_register_reads_only_the_hours_of_ships_that_have_changed(two_ships, django_assert_max_num_queries):
    def imported():
        with django_assert_max_num_queries(10) as queries:
            rows = receipts(Ship.objects.all(), Quarter.of(2024, 4).through(Quarter.of(2025, 3)))
        cells = [f"{r.ship} {r.quarter}" for row in rows for r in row if r.standing == Standing.IMPORTED]
        return cells, sum(query["sql"].startswith("SELECT DISTINCT") for query in queries)

    before = ["Aurora 2025Q1", "Boreas 2025Q1"]
    assert imported() == (before, 2)
    note_imported_quarters()
    assert imported() == (before, 0)
    load(hours="ship,tag,quarter,hours\nBoreas,P1,2025Q2,10")
    assert imported() == ([*before, "Boreas 2025Q2"], 2)
    note_imported_quarters()
    assert imported() == ([*before, "Boreas 2025Q2"], 0)
