"""Both clients, generated with default options, type-checked, and run as docs/start/clients.md has them."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.processes import ROOT, Cluster
from degreedesk.schemas.examples import NEXT_JANUARY
from tests.docs.pages import code_blocks
from tests.service.quotes.steps import calibrated

pytestmark = pytest.mark.slow

NODE_PACKAGES = ROOT / "tests/node_modules"
TOOLS = ROOT / ".venv/tools/bin"


@pytest.fixture(scope="module")
def server(require, compiled_kernels, empty_database, tmp_path_factory):
    require(NODE_PACKAGES.is_dir() and TOOLS.is_dir(), "the generators are not installed: run `make test-all`")
    with empty_database() as url, Cluster(url, tmp_path_factory.mktemp("clients")) as cluster:
        yield cluster.server("--demo")


@pytest.fixture
def run(server, tmp_path):
    """run(*command) gives the output of a command that must succeed, in a folder with the demo's `station.csv`."""
    with server.client() as client:
        (tmp_path / "station.csv").write_bytes(client.get("/v1/stations/stn_demo/observations.csv").content)
    path = os.pathsep.join([str(TOOLS), str(NODE_PACKAGES / ".bin"), os.environ["PATH"]])
    variables = {"API": server.url, "PATH": path, "PYTHONPATH": "degreedesk-client", "no_proxy": "*"}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def documented(language):
    [program] = code_blocks("docs/start/clients.md", language)
    return program


def check_output(output, server):
    """The programs price the demo's days, so theirs is the price on a new fit of the demo's station."""
    index = {"type": "HDD", "base": 18, **NEXT_JANUARY}
    contract = {"index": index, "payoff": {"type": "call", "strike_quantile": 0.9, "tick": 1000}}
    with server.client() as client:
        request = {"parameter_set_id": calibrated(client, "stn_demo"), "contract": contract}
        [wanted] = client.post("/v1/prices", json={"quotes": [request]}).json()["items"]
        days = client.get("/v1/stations/stn_demo").json()["days"]
        [job] = client.get("/v1/jobs?limit=1").json()["items"]
        made = client.get(f"/v1/quotes/{job['result_id']}").json()
    assert output.lower().split() == [str(days), str(wanted["expected_payoff"]), "true"]
    assert made["expected_payoff"] == wanted["expected_payoff"]


def test_the_page_names_the_versions_that_are_tested():
    commands = "".join(code_blocks("docs/start/clients.md", "sh"))
    packages = json.loads((ROOT / "tests/package.json").read_text())["devDependencies"]
    [generator] = re.findall(r"^openapi-python-client==\S+", (ROOT / ".ci/requirements.txt").read_text(), re.M)
    tested = [
        generator,
        *(f"{name}@{packages[name]}" for name in ("openapi-fetch", "openapi-typescript", "typescript")),
    ]
    assert [each for each in tested if each not in commands] == []


def test_typescript(server, run, tmp_path):
    [body] = re.findall(r"-d '(.*?)'", (ROOT / "README.md").read_text(), re.S)
    imported = 'import type { components } from "./degreedesk.js";'
    (tmp_path / "readme.ts").write_text(f'{imported}\nexport const body: components["schemas"]["QuoteIn"] = {body};')
    (tmp_path / "program.ts").write_text(documented("ts"))
    for source in (Path(__file__).with_name("types.ts"), ROOT / "tests/package.json"):
        shutil.copy(source, tmp_path)
    (tmp_path / "node_modules").symlink_to(NODE_PACKAGES)

    assert "warn" not in run("openapi-typescript", f"{server.url}/openapi.json", "-o", "degreedesk.d.ts").lower()
    options = ["--strict", "--skipDefaultLibCheck", "--module", "nodenext", "--target", "es2022"]
    run("tsc", *options, "program.ts", "readme.ts", "types.ts")
    check_output(run("node", "program.js"), server)


def test_python(server, run, tmp_path):
    (tmp_path / "program.py").write_text(documented("python"))
    assert "warning" not in run("openapi-python-client", "generate", "--url", f"{server.url}/openapi.json").lower()
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", TOOLS / "python"]
    run(*mypy, "degreedesk-client/degreedesk_client", "program.py")
    check_output(run(TOOLS / "python", "program.py"), server)
