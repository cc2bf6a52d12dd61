import pytest

from tests.service.quotes.steps import calibrated, hand_set, upload_berlin


@pytest.fixture
def paris(client):
    return hand_set(client)


@pytest.fixture
def berlin(client, shared, fitted_once):
    """A station with days to the end of 2019, and its default model as fitted on 2018-12-02."""
    station = upload_berlin(client, shared)
    return station, calibrated(client, station, end="2018-12-02")
