import pytest

from tests.gensets.driving import Api


@pytest.fixture
def api(client_of, technical):
    return Api(client_of(technical))
