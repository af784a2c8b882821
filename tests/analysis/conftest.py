import pytest

from fleet.accounts.scoping import WHOLE_FLEET
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection
from tests.support import load


@pytest.fixture
def scope_of(db):
    return lambda **filters: resolve(Selection().where(filters), WHOLE_FLEET)


@pytest.fixture
def pumps(db):
    """Eight ships, each with a pump by Leaky (8 failures of 2 h) and one by Sound (2 of 1 h), in 2000 h each."""
    ships = [f"S{number}" for number in range(1, 9)]

    def table(headings, *rows):
        return "\n".join([headings, *(f"{ship},{row}" for ship in ships for row in rows)])

    load(
        equipment=table("ship,tag,class_code,manufacturer,model,series", "P1,242,Leaky,L1,B-1", "P2,242,Sound,S1,B-1"),
        hours=table("ship,tag,quarter,hours", "P1,2025Q1,2000", "P2,2025Q1,2000"),
        failures=table(
            "ship,tag,date,count,part,cause_code,conditions,restoration_hours",
            "P1,2025-02-14,6,Seal,610,150,2",
            "P1,2025-02-15,2,Bearing,305,250,2",
            "P2,2025-02-14,2,Seal,610,150,1",
        ),
    )


@pytest.fixture
def sheet_of(manager, client_of):
    def read(**parameters):
        (sheet,) = client_of(manager).get("/api/v1/summary/", parameters).json()
        return sheet | {entry["key"]: entry for entry in sheet["general"] + sheet["indicators"]}

    return read
