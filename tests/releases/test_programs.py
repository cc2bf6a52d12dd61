"""The first promise: a program written against a release keeps working."""

import pytest
from typer.main import get_command

from app.cli import cli
from tests.quotes.steps import created, new_station
from tests.releases.breaks import api_breaks, name_breaks

# Client generators stumble on these, so the document leaves them out. The service does not.
UNLISTED_CSV = {
    "POST /v1/stations/{station_id}/observations body.text/csv is gone",
    "GET /v1/stations/{station_id}/observations answers.200.text/csv is gone",
    "GET /v1/quotes answers.200.text/csv is gone",
}


def test_no_route_or_field_is_gone(release, client):
    assert set(api_breaks(release.json("openapi.json.gz"), client.get("/openapi.json").json())) <= UNLISTED_CSV


def test_the_csv_that_is_no_longer_listed_is_still_taken_and_given(client):
    path, text = f"/v1/stations/{new_station(client)}/observations", "date,tmax,tmin,tavg\r\n2020-01-01,,,3.5\r\n"
    created(client.post(f"{path}?unit=C", content=text, headers={"Content-Type": "text/csv"}))
    for asked in ({"params": {"format": "csv"}}, {"headers": {"Accept": "text/csv"}}):
        assert client.get(path, **asked).text == text
        assert client.get("/v1/quotes", **asked).headers["content-type"].startswith("text/csv")


def test_every_python_name_imports_from_its_old_place_and_takes_its_old_arguments(release):
    assert list(name_breaks(release.json("python-names.json"))) == []


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        (None, {"--version"}),
        ("serve", {"--host", "--port", "--no-worker", "--demo"}),
        ("worker", set()),
        ("migrate", set()),
    ],
)
def test_no_command_or_flag_is_gone(command, flags):
    found = get_command(cli).commands[command] if command else get_command(cli)
    assert flags <= {flag for option in found.params for flag in option.opts}
    assert not any(option.required for option in found.params)
