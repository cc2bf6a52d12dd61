"""The pages' examples, run as they are written on today's demo. The notebook's run in tests/test_installed.py."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from datetime import timedelta

import pytest

from benchmarks.demo import DEMO_QUOTE
from benchmarks.processes import ROOT, Cluster
from degreedesk.cli.quote.command import EXAMPLE
from degreedesk.schemas.examples import NEXT_JANUARY, QUOTE, yesterday
from tests.docs.pages import code_blocks
from tests.service.quotes.steps import codes, created

FIRST_DEAL = "docs/start/first-deal.md"


@pytest.fixture(scope="module")
def server(empty_database, tmp_path_factory):
    with empty_database() as url, Cluster(url, tmp_path_factory.mktemp("logs")) as cluster:
        yield cluster.server("--demo")


@pytest.fixture
def shell(server, require, tmp_path):
    """shell(script) gives the output of a script that must succeed."""
    require(shutil.which("curl") and shutil.which("bash"), "the examples need curl and bash")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = os.environ | {"API": server.url, "PATH": path, "no_proxy": "*"}

    def run(script):
        command = ["bash", "-euo", "pipefail", "-c", script.replace("curl http://127.0.0.1:8000", "curl $API")]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=180)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def commands(page, program):
    return [block for block in code_blocks(page, "sh") if re.search(f"^{program} ", block, re.MULTILINE)]


@pytest.mark.slow
def test_the_readmes_request_has_the_same_price_on_any_day(shell):
    [request] = commands("README.md", "curl")
    quote = json.loads(shell(request))
    assert (quote["expected_payoff"], quote["warnings"]) == (pytest.approx(2439.38, rel=1e-3), [])


@pytest.mark.slow
def test_the_request_that_a_start_prints_prices_next_january_as_of_yesterday(server, shell):
    quote = json.loads(shell(server.wait_for_output(r"(?m)^curl .*\n")[0]))
    assert (quote["status"], quote["contract"]["index"]["start"]) == ("forward", NEXT_JANUARY["start"])
    assert quote["expected_payoff"] > 0 and "stale_data" not in codes(quote)
    assert quote["valuation_date"] >= str(yesterday() - timedelta(days=1))  # midnight may have passed since the start


@pytest.mark.slow
def test_the_commands_price_a_cover_to_come(shell):
    shell('curl -sS "$API/v1/stations/stn_demo/observations.csv" > station.csv')
    first, with_json = commands("docs/start/command-line.md", "degreedesk quote")
    for script in (EXAMPLE, *commands("README.md", "degreedesk quote"), first):
        assert re.search(r"Chance of paying +(9\.|10\.)", shell(script)), script
    quote = json.loads(shell(first.splitlines()[0] + "\n" + with_json))
    assert quote["status"] == "forward" and quote["expected_payoff"] > 0


@pytest.mark.slow
def test_every_command_of_the_walkthrough_succeeds(shell, tmp_path):
    helpers = code_blocks(FIRST_DEAL, "sh")[0]
    output = shell("\n".join([helpers, *code_blocks("docs/start/api.md", "sh")]))
    # A field that the page names and the answer lacks would print as None.
    assert "None" not in output.splitlines(), output
    quote, job, replay, error = (
        json.loads((tmp_path / f"{name}.json").read_text()) for name in ("quote", "job-quote", "replay", "error")
    )
    assert quote["expected_payoff"] == job["expected_payoff"] == replay["expected_payoff"] > 0
    assert (quote["status"], quote["warnings"]) == ("forward", [])
    assert quote["id"] in (tmp_path / "quotes.csv").read_text(encoding="utf-8")
    assert error["code"] == "fft_not_exact"


@pytest.mark.slow
def test_the_first_deal_gives_the_figures_on_its_page(shell):
    output, page = shell("\n".join(code_blocks(FIRST_DEAL, "sh"))), (ROOT / FIRST_DEAL).read_text()
    given = [float(number) for number in re.findall(r"\d+\.?\d*", output)]
    stated = [float(number.replace(",", "")) for number in re.findall(r"(?<![€\d])\d+,\d{3}(?:\.\d)?", page)]
    assert len(stated) > 12
    assert [figure for figure in stated if not any(figure == pytest.approx(each, rel=5e-3) for each in given)] == []


def route_of(request):
    if "station_id" in request:
        return "/v1/backtests" if "contract" in request else "/v1/calibrations"
    if "quantity" in request:
        return "/v1/books/bok_demo/positions"
    return "/v1/sensitivities" if "vary" in request else "/v1/quotes"


def test_every_request_that_names_the_demo_is_taken(make_client, demo):
    client = make_client(max_inline_seconds=60)
    blocks = [
        block for page in (ROOT / "docs").glob("*/*.md") for block in code_blocks(page, "json") if "_demo" in block
    ]
    assert len(blocks) > 5
    for request in map(json.loads, blocks):
        if request.get("contract") == {"...": "..."}:
            request["contract"] = (DEMO_QUOTE if "valuation_date" in request else QUOTE)["contract"]
        response = client.post(route := route_of(request), json=request)
        assert response.status_code == (202 if route == "/v1/backtests" else 201), response.text
        if route == "/v1/quotes":
            assert created(response)["status"] == "forward" and created(response)["expected_payoff"] > 0
