import pytest

from fleet.register.models import Position


@pytest.fixture
def aboard(crew, client_of):
    return client_of(crew)


@pytest.fixture
def genset(two_ships):
    return Position.objects.get(ship=two_ships[0], tag="DG1")


@pytest.fixture
def pump(two_ships):
    return Position.objects.get(ship=two_ships[0], tag="P1")
