import numpy as np
import pytest

from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.intake import read_alone
from degreedesk.schemas.stations.upload_options import UploadOptions

OF_COVERAGE = ("missing_days", "season_missing", "no_daily_mean")


class Station:
    """A new station, through the API."""

    def __init__(self, client, name="Test"):
        self.client = client
        self.id = client.post("/v1/stations", json={"name": name}).json()["id"]
        self.url = f"/v1/stations/{self.id}"

    def send(self, *files, **query):
        if len(files) > 1:
            parts = [("file", (f"part{number}", file)) for number, file in enumerate(files, 1)]
            return self.client.post(f"{self.url}/observations", params=query, files=parts)
        body = {"json": {"observations": files[0]}} if isinstance(files[0], list) else {"content": files[0]}
        return self.client.post(f"{self.url}/observations", params=query, **body)

    def upload(self, *files, **query):
        response = self.send(*files, **query)
        assert response.status_code == 201, response.text
        return response.json()

    def get(self, path="", **query):
        response = self.client.get(self.url + path, params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def days(self, **query):
        items = self.get("/observations", **query)["items"]
        return {item["date"]: (item["tmax"], item["tmin"], item["tavg"]) for item in items}


@pytest.fixture
def new_station(client):
    return lambda name="Test": Station(client, name)


@pytest.fixture
def station(new_station):
    return new_station()


@pytest.fixture(scope="session")
def read():
    """read(*files, **options) gives the days and the warnings of an upload to an empty station, with no database."""

    def run(*files, **options):
        sent = [File(None, file.encode() if isinstance(file, str) else file) for file in files]
        record, report = read_alone(sent, UploadOptions(**options))
        rows = np.where(record.present, record.values.round(6), None).T.tolist()
        days = {day: tuple(row) for day, row in zip(record.dates.astype(str), rows, strict=True) if row != [None] * 3}
        warnings = {}
        for warning in report.warnings:
            if warning.code not in OF_COVERAGE:
                warnings[warning.code] = warnings.get(warning.code, "") + warning.message
        return days, warnings

    return run
