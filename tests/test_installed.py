"""The wheel, installed outside the checkout: its command and its import, beside a user's own `app`."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest

import degreedesk
from benchmarks.processes import ROOT
from tests.docs.pages import code_blocks
from tests.service.quotes.steps import calibrated, created, new_station

pytestmark = pytest.mark.slow


class Environment:
    """A new one that holds our wheel, and borrows its dependencies from this one."""

    def __init__(self, folder, wheel):
        venv.create(folder)
        self.bin = folder / "bin"
        [self.packages] = folder.glob("lib/python*/site-packages")
        pip = [sys.executable, "-m", "pip", "--python", self.bin / "python"]
        subprocess.run([*pip, "install", "--quiet", "--no-deps", "--no-index", "--no-compile", wheel], check=True)
        (self.packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    def run(self, program, *arguments, cwd, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
        command = [self.bin / program, *arguments]
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=400)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory, compiled_kernels):
    """It borrows the compiled kernels too. They are named after their sources, so only a whole wheel finds them."""
    environment = Environment(tmp_path_factory.mktemp("environment"), wheel)
    for cached in (ROOT / "app/degreedesk").rglob("__pycache__/*.nb[ic]"):
        copy = environment.packages / cached.relative_to(ROOT / "app")
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)
    return environment


def test_the_documented_examples_run_and_give_the_services_price(installed, client, demo, tmp_path):
    means, file = client.get("/v1/stations/stn_demo/series?start=1990-01-01").json()["values"], tmp_path / "station.csv"
    days = pd.Series(means, pd.date_range("1990-01-01", demo, name="date"))
    pd.DataFrame({"tmax": days + 4, "tmin": days - 4}).round(1).to_csv(file)
    first, *rest = code_blocks("docs/start/python.md", "python")
    assert code_blocks("README.md", "python") == [first]
    report = """
import json, sys
loaded = [name for name in ("fastapi", "sqlalchemy", "dbos") if name in sys.modules]
print(json.dumps([dd.__file__, loaded, first.model_dump(mode="json")]))"""
    run = installed.run("python", "-c", "\n".join([first, "first = quote", *rest, report]), cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    origin, loaded, quote = json.loads(run.stdout.splitlines()[-1])
    assert (Path(origin).parents[1], loaded, [*tmp_path.iterdir()]) == (installed.packages, [], [file])

    station = new_station(client)
    created(client.post(f"/v1/stations/{station}/observations?unit=C", content=file.read_bytes()))
    request = quote["request"] | {"station_id": None, "parameter_set_id": calibrated(client, station)}
    served = created(client.post("/v1/quotes", json=request))
    for figure in ("expected_payoff", "strike", "risk", "premium"):
        assert quote[figure] == pytest.approx(served[figure], rel=1e-9)
    assert quote["status"] == "forward"
    assert quote["expected_payoff"] > 0 and quote["warnings"] == served["warnings"]


def test_every_offered_name_is_documented():
    page = (ROOT / "docs/start/python.md").read_text()
    assert [name for name in degreedesk.__all__ if not re.search(rf"`{name}\b", page)] == []


@pytest.mark.parametrize("where", ["folder", "environment"])
def test_it_works_beside_an_app_of_the_users_own(wheel, tmp_path, where):
    environment = Environment(tmp_path / "environment", wheel)
    own = (tmp_path if where == "folder" else environment.packages) / "app"
    own.mkdir()
    (own / "__init__.py").write_text("owner = 'the user'")
    program = "import app, degreedesk; print(app.owner, degreedesk.Payoff('call', strike=3).strike)"
    assert environment.run("python", "-c", program, cwd=tmp_path).stdout == "the user 3.0\n"
    run = environment.run("degreedesk", "migrate", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert (run.stdout, (tmp_path / "degreedesk.db").exists()) == ("The database is up to date.\n", True), run.stderr


def test_the_wheel_holds_one_package(wheel):
    tops = {name.partition("/")[0] for name in ZipFile(wheel).namelist()}
    assert tops == {"degreedesk", f"degreedesk-{degreedesk.__version__}.dist-info"}
