"""Some readers are tried through the upload's route."""

from tests.service.stations.conftest import new_station, read, station  # noqa: F401
