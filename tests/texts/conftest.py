import pytest

from fleet.accounts.models import Role, User
from fleet.register.models import Ship
from fleet.texts.reading import read_new_texts
from tests.support import load

BEARINGS = ["Shaft brg worn", "shaft bearing worn, renewed", "Shaft baering cracked", "Износ подшипника вала"]
SEALS = ["Mech. seal leaking", "mechanical seal leak"]


def failures(rows):
    return "ship,tag,date,cost,currency,description\n" + "\n".join(f'{s},P1,{day},100,USD,"{t}"' for s, day, t in rows)


@pytest.fixture
def fleet(db):
    """Equal hours on two ships. Aster has 16 bearing failures, all in 2025, and Bryony 2; each has 4 seal leaks."""
    rows = [("Aster", f"2025-{1 + n % 12:02}-{3 + n}", BEARINGS[n % 4]) for n in range(16)]
    rows += [("Bryony", f"2025-0{n}-05", "Worn shaft bearing on the secret side") for n in (2, 8)]
    rows += [(s, f"{2024 + n // 2}-0{2 + n}-20", SEALS[n % 2]) for s in ("Aster", "Bryony") for n in range(4)]
    load(
        equipment="ship,tag,class_code,manufacturer,model\nAster,P1,2,Alfa,A1\nBryony,P1,2,Beta,B1",
        hours="ship,tag,quarter,hours\n"
        + "\n".join(f"{s},P1,{y}Q{q},1000" for s in ("Aster", "Bryony") for y in (2024, 2025) for q in (1, 2, 3, 4)),
        failures=failures((ship, "-".join(x.zfill(2) for x in day.split("-")), text) for ship, day, text in rows),
    )
    read_new_texts()


@pytest.fixture
def office(client, fleet):
    client.force_login(user := User.objects.create_user("office", role=Role.TECHNICAL))
    return user


@pytest.fixture
def aster_crew(fleet):
    user = User.objects.create_user("chief", role=Role.CREW)
    user.ships.add(Ship.objects.get(name="Aster"))
    return user
