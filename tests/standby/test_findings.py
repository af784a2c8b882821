from datetime import date

import pytest

from fleet.analysis.models import Finding
from fleet.analysis.scanning import scan
from fleet.reports.models import CorrectiveAction
from tests.support import load, run

POOR, GOOD, LEMON = "..x....x.." * 5, "." * 50, "x." * 25


@pytest.fixture
def found(db, weekly):
    def of(*records):
        """Three ships have a generator by Ferrant, and three one by Dunmore. No hours are reported."""
        makers = "".join(f"\nS{n},EG,232,{'Ferrant' if n < 3 else 'Dunmore'}" for n in range(6))
        tests = "".join(weekly(f"S{n}", "EG", marks, date(2024, 1, 3)) for n, marks in enumerate(records))
        load(equipment="ship,tag,class_code,manufacturer" + makers, jobs="ship,tag,date,kind,result" + tests)
        scan()
        return list(Finding.objects.filter(kind="fails_to_start", current=True))

    return of


def test_the_make_that_fails_to_start_is_named_and_its_cure_is_seen(found, weekly, technical, client_of):
    (finding,) = found(POOR, POOR, POOR, GOOD, GOOD, "x" + GOOD[1:])
    assert (finding.subject, finding.estimate, finding.failures) == ("Ferrant", 0.2, 30)
    assert "30 of 150 demands failed" in client_of(technical).get(finding.get_absolute_url()).text

    day = date(2024, 12, 31)
    CorrectiveAction.objects.create(finding=finding, description="Batteries", owner=technical, due=day, closed_on=day)
    load(jobs="ship,tag,date,kind,result" + "".join(weekly(f"S{n}", "EG", "." * 53) for n in range(3)))
    review = run("review", "--from", "2024-07-01", "--to", "2025-06-30")
    assert "Batteries: done on 31 Dec 2024. It worked." in review
    assert not Finding.objects.get(pk=finding.pk).current


def test_one_bad_unit_is_named_and_its_maker_is_not(found):
    assert [finding.subject for finding in found(LEMON, GOOD, GOOD, GOOD, GOOD, GOOD)] == ["S0 / EG"]
