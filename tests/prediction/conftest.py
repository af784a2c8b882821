import pytest

from fleet.prediction.models import Prediction
from fleet.prediction.services import save_prediction
from tests.prediction.example import inputs


@pytest.fixture
def generator(db):
    save_prediction(prediction := Prediction(name="Generator", inputs=inputs()), user=None)
    return prediction


@pytest.fixture
def engineer(client_of, technical):
    return client_of(technical)
