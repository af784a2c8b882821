import pytest

from fleet.reports.models import FailureAct, SpareRequest, Status, TechnicalReport
from fleet.spares.stores import store_named
from tests.spares.builders import consumption, load_spares


@pytest.fixture
def store(db):
    return store_named(None)


@pytest.fixture
def example(store):
    """Example 3 of RD 31.22.02-83, Appendix 4: 30 rings a year, 0.15 of a year to deliver, 18 on hand."""
    load_spares(
        catalogue="part,price,lead_time_days,on_hand\nRing,10,55,18",
        used=consumption(Ring=[2, 3] * 18),
    )
    return store


@pytest.fixture
def requested(two_ships, example):
    """Aurora asks for 3 rings in an act, and Boreas for 5 in a report."""
    aurora, boreas = two_ships
    act = FailureAct.objects.filter(position__ship=aurora).first()
    report = TechnicalReport.objects.create(ship=boreas, quarter_index=2025 * 4 + 1, status=Status.SUBMITTED)
    SpareRequest.objects.create(ship=aurora, act=act, part_name="RING", quantity=3)
    SpareRequest.objects.create(ship=boreas, report=report, part_name="Ring", quantity=5, purpose="maintenance")
    return report
