"""The first promise: a program written against a release keeps working."""

import json
import subprocess
import sys

import pytest
from typer.main import get_command

from degreedesk.cli.main import cli
from degreedesk.service.settings import Settings
from tests.releases.breaks import api_breaks, name_breaks
from tests.service.quotes.steps import created, new_station


def test_no_route_or_field_is_gone(release, client):
    assert list(api_breaks(release.json("openapi.json.gz"), client.get("/openapi.json").json())) == []


def test_csv_is_taken_and_given_beside_json(client):
    path, text = f"/v1/stations/{new_station(client)}/observations", "date,tmax,tmin,tavg\r\n2020-01-01,,,3.5\r\n"
    created(client.post(f"{path}?unit=C", content=text, headers={"Content-Type": "text/csv"}))
    for asked in ({"params": {"format": "csv"}}, {"headers": {"Accept": "text/csv"}}):
        assert client.get(path, **asked).text == text
        assert client.get("/v1/quotes", **asked).headers["content-type"].startswith("text/csv")


def test_every_python_name_imports_and_takes_its_old_arguments(release):
    assert list(name_breaks(release.json("python-names.json"))) == []


def test_no_command_flag_or_setting_is_gone(release):
    offered, program = json.loads(release.file("commands.json").read_text()), get_command(cli)
    assert "--version" in flags_of(program) and required_by(program) == []
    for name, flags in offered["flags"].items():
        assert set(flags) <= flags_of(program.commands[name]), name
        assert required_by(program.commands[name]) == {"backup": ["file"], "quote": ["files"]}.get(name, []), name
    assert set(offered["settings"]) <= {f"DEGREEDESK_{name.upper()}" for name in Settings.model_fields}


def flags_of(command):
    return {flag for option in command.params for flag in option.opts}


def required_by(command):
    return [each.name for each in command.params if each.required]


@pytest.mark.slow
def test_its_notebook_still_runs(release, shared, compiled_kernels, tmp_path):
    command = [sys.executable, release.file("program.py"), shared]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=400)
    assert run.returncode == 0, run.stderr
