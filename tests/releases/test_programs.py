"""The first promise: a program written against a release keeps working."""

import pytest
from typer.main import get_command

from app.cli import cli
from tests.releases.breaks import api_breaks, name_breaks


def test_no_route_or_field_is_gone(release, client):
    assert list(api_breaks(release.json("openapi.json.gz"), client.get("/openapi.json").json())) == []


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
