import pytest
from django.core.cache import cache
from django.test import Client
from django.utils import translation
from hypothesis import HealthCheck, settings

from fleet.accounts.models import Role, User
from fleet.register.models import Ship
from fleet.rollups.refresh import refresh_stale
from tests.support import BLACK_SEA, load, run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or "django_db_setup" in item.fixturenames:
            item.add_marker(pytest.mark.database)


@pytest.fixture(autouse=True)
def empty_cache():
    """Each test's ships start again from the same ids and versions."""
    cache.clear()


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def two_ships(db):
    """Aurora, the crew's own ship, and Boreas, which is not."""
    load(
        equipment="""
            ship,tag,name,class_code,manufacturer,model,installed,engine_type,power_kw
            Aurora,DG1,Diesel generator,231,Nordmotor,N6,2024-01-01,diesel,400
            Aurora,P1,Cooling pump,242,Aquapump,A1,2024-01-01,,
            Boreas,DG1,Diesel generator,231,Ostmotor,O8,2024-01-01,diesel,400
            Boreas,P1,Cooling pump,242,Aquapump,A1,2024-01-01,,
        """,
        parts="model,part,per_item\nA1,Bearing,2",
        hours="""
            ship,tag,quarter,hours
            Aurora,DG1,2025Q1,2000
            Aurora,P1,2025Q1,1000
            Boreas,DG1,2025Q1,1000
            Boreas,P1,2025Q1,1000
        """,
        failures="""
            ship,tag,date,count,part,restoration_hours,description
            Aurora,DG1,2025-02-01,1,,2,Governor hunting
            Aurora,P1,2025-02-02,1,Bearing,3,Noisy bearing
            Boreas,DG1,2025-02-03,8,,1,Injectors sticking
        """,
    )
    return Ship.objects.get(name="Aurora"), Ship.objects.get(name="Boreas")


@pytest.fixture
def black_sea(db):
    run("import_records", *BLACK_SEA)
    refresh_stale()


@pytest.fixture
def crew(two_ships):
    user = User.objects.create_user("crew", password="crew", role=Role.CREW)
    user.ships.add(two_ships[0])
    return user


@pytest.fixture
def technical(db):
    return User.objects.create_user("technical", password="technical", role=Role.TECHNICAL)


@pytest.fixture
def manager(db):
    return User.objects.create_user("manager", password="manager", role=Role.MANAGER)


@pytest.fixture
def administrator(db):
    return User.objects.create_user("admin", password="admin", role=Role.ADMINISTRATOR)


@pytest.fixture
def client_of():
    def signed_in(user):
        client = Client()
        client.force_login(user)
        return client

    return signed_in
