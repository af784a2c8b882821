from datetime import date, timedelta

import pytest

from fleet.register.models import Position
from tests.support import load

EQUIPMENT = """
    ship,tag,name,class_code,manufacturer,model,installed,critical,test_interval_days,redundant_group
    Aurora,EG,Emergency generator,232,Ferrant,F1,2024-01-01,yes,7,
    Aurora,FP1,Fire pump,252,Aquapump,A2,2024-01-01,yes,,Fire pumps
    Aurora,FP2,Fire pump,252,Aquapump,A2,2024-01-01,no,0,fire pumps
    Boreas,EG,Emergency generator,232,Dunmore,D1,2024-01-01,yes,7 days,
"""


@pytest.fixture
def generator(two_ships):
    """Aurora's emergency generator. It comes with Boreas's, and with two fire pumps."""
    load(
        equipment=EQUIPMENT,
        hours="ship,tag,quarter,hours\nAurora,EG,2025Q1,100\nBoreas,EG,2025Q1,100\nAurora,FP1,2025Q1,50",
    )
    return Position.objects.get(ship__name="Aurora", tag="EG")


@pytest.fixture
def weekly():
    def rows(ship, tag, results, first=date(2025, 1, 1)):
        """A test a week; `results` has a dot for one that passed and an x for one that failed."""
        return "".join(
            f"\n{ship},{tag},{first + timedelta(weeks=n)},test,{'failed' if mark == 'x' else 'passed'}"
            for n, mark in enumerate(results)
        )

    return rows
