"""`degreedesk quote`, beside the service."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

from degreedesk.cli.main import cli
from degreedesk.cli.quote.text import known, known_range
from tests.service.quotes.steps import calibrated, created, new_station

JANUARY = "--index HDD --base 18 --start 2020-01-01 --end 2020-01-31"
HDD = {"type": "HDD", "base": 18, "start": "2020-01-01", "end": "2020-01-31"}
SUMMER = {"start": "2020-06-01", "end": "2020-08-31"}
FORECAST = "date,tavg (C)\n2019-12-01,-3\n2019-12-02,-5\n2019-12-03,-4\n"


@pytest.fixture
def folder(shared, tmp_path, monkeypatch):
    """The working directory, with Berlin up to November 2019 but for one January, and a forecast."""
    header, *rows = (shared / "stations/series/berlin_tempelhof.csv").read_text().splitlines()
    kept = [row for row in rows if "1989" <= row < "2019-12" and not row.startswith("2005-01")]
    (tmp_path / "station.csv").write_text("\n".join([header, *kept]))
    (tmp_path / "forecast.csv").write_text(FORECAST)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(flags, file="station.csv"):
    return CliRunner().invoke(cli, ["quote", file, *shlex.split(flags)])


def refusal(flags, file="station.csv"):
    """What Python would print on the standard error, as it exits with 1."""
    result = run(flags, file)
    assert isinstance(result.exception, SystemExit), result.output
    return result.exception.code


def priced(flags):
    result = run(f"{flags} --file-unit C --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.slow
def test_its_figures_are_the_services(folder, client, today_is):
    today_is("2019-12-01")
    station = new_station(client)
    created(client.post(f"/v1/stations/{station}/observations?unit=C", content=(folder / "station.csv").read_bytes()))
    forecast = created(client.post(f"/v1/stations/{station}/forecasts?issued=2019-12-01", content=FORECAST))["id"]
    rest = {"premium": {"discount_rate": 0.03, "trade_date": "2019-12-20"}, "ladder": {"strikes": [400, 420]}}
    collar = {"type": "collar", "lower_strike": 400, "upper_strike": 560}
    (folder / "collar.json").write_text(json.dumps({"contract": {"payoff": collar}}))
    cases = [
        (f"{JANUARY} --call 520", {}, {"contract": {"index": HDD, "payoff": {"type": "call", "strike": 520}}}),
        (
            f"{JANUARY} --put 10.1% --tick 50 --limit 900 --seed 4 --model gaussian --terms '{json.dumps(rest)}'",
            {"model": "gaussian"},
            {"contract": {"index": HDD, "payoff": {"type": "put", "strike_quantile": 0.101, "tick": 50, "limit": 900}}}
            | {"seed": 4, **rest},
        ),
        (
            "--index days_above --element tmax --threshold 86 --preset us --start 2020-06-01 --end 2020-08-31 --swap 9",
            {"element": "tmax"},
            {
                "contract": {
                    "preset": "us",
                    "index": {"type": "DAYS_ABOVE", "element": "tmax", "threshold": 86, **SUMMER},
                    "payoff": {"type": "swap", "strike": 9},
                }
            },
        ),
        (
            f"{JANUARY} --method burn --valuation-date 2018-06-30 --terms @collar.json",
            None,
            {"contract": {"index": HDD, "payoff": collar}, "method": "burn", "valuation_date": "2018-06-30"},
        ),
        (
            "--index CAT --start 2019-12-01 --end 2019-12-07 --put -5 --forecast forecast.csv --issued 2019-12-01 "
            """--fit-to 2018-12-31 --terms '{"forecast": {"bias": 0.5}}'""",
            {"end": "2018-12-31"},
            {
                "contract": {
                    "index": {"type": "CAT", "start": "2019-12-01", "end": "2019-12-07"},
                    "payoff": {"type": "put", "strike": -5},
                },
                "forecast": {"id": forecast, "bias": 0.5},
            },
        ),
    ]
    for flags, fitting, request in cases:
        fitted = None if fitting is None else calibrated(client, station, **fitting)
        served = created(client.post("/v1/quotes", json={"station_id": station, "parameter_set_id": fitted, **request}))
        printed = priced(flags)
        assert printed.keys() == served.keys() and printed["expected_payoff"] != 0
        for name in ("expected_payoff", "estimation_range", "risk", "premium", "history", "ladder", "warnings"):
            assert printed[name] == served[name], (flags, name)
    assert sorted(path.name for path in folder.iterdir()) == ["collar.json", "forecast.csv", "station.csv"]


def test_it_prints_the_range_the_burn_and_every_warning(folder):
    flags = f"{JANUARY} --call 90% --tick 1000 --valuation-date 2019-06-30"
    quote, text = priced(flags), " ".join(run(flags).stdout.split())
    low, high = (round(quote["estimation_range"][end], -2) for end in ("low", "high"))
    assert f"Expected payoff {round(quote['expected_payoff'], -2):,.0f}, likely {low:,.0f} to {high:,.0f}" in text
    assert f"Unrounded {quote['expected_payoff']:,.2f} +/- " in text
    assert re.search(r"Burn [\d,]+ \+/- [\d,]+ detrended", text) and "Left out for missing days: 2005" in text
    assert "fitted from 1989-07-01 to 2019-06-30" in text
    assert "calibrate with --fit-to 2019-06-30" in " ".join(run(f"{flags} --fit-to 2019-11-30").stdout.split())
    # The unit was guessed, which is no warning of the quote's, and so goes beside the JSON.
    assert "From the file:" in text and "--file-unit" in run(f"{flags} --json").stderr


def test_a_terminal_is_shown_the_paths_so_far(folder, monkeypatch):
    for name, value in {"TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("degreedesk.quant.engines.pricing._SECONDS_A_CHUNK", 0.05)
    result = run(f"""{JANUARY} --call 520 --accept stale_data --json --terms '{{"paths": 200000}}'""")
    assert json.loads(result.stdout)["paths"] == 200_000
    assert re.search(r"Simulating: [1-9][\d,]+ of 200,000 paths, \d+%", result.stderr)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--call 500", "Give --index and --start and --end"),
        (JANUARY, "Give --call, --put or --swap"),
        (f"{JANUARY} --call 500 --put 400", "not both"),
        (f"{JANUARY} --call 190%", "--call is '190%'"),
        (f"{JANUARY} --call 500 --limit -1", "--limit: "),
        (f"{JANUARY} --call 500 --start 01/02/2020", "--start is '01/02/2020', which could be"),
        (f"{JANUARY} --call 500 --terms '{{'", "--terms is not valid JSON"),
        (f"{JANUARY} --call 500 --terms '[]'", "must be a JSON object"),
        (f"{JANUARY} --call 500 --terms @absent.json", "absent.json cannot be read"),
        (f"""{JANUARY} --call 500 --terms '{{"station": 1}}'""", "--terms has no field 'station'"),
        (f"""{JANUARY} --call 500 --terms '{{"contract": {{"index": {{"self": 1}}}}}}'""", "has no field 'self'"),
        (f"""{JANUARY} --call 500 --terms '{{"contract": {{"index": {{"base": 15}}}}}}'""", "--base and the JSON give"),
        (f"""{JANUARY} --call 500 --upload '{{"tmax_column": "none"}}'""", "'none'"),
        (f"{JANUARY} --call 500 --issued 2019-12-01", "give --forecast"),
        (f"{JANUARY} --call 500 --forecast forecast.csv", "--issued"),
        (
            f"{JANUARY} --call 500 --start 2005-01-01 --end 2005-01-31 --method burn",
            "`contract.index.fill` goes in the",
        ),
        (f"{JANUARY} --call 500 --method burn", "give the --valuation-date to price as of"),
        (f"{JANUARY} --call 500 --base 65 --method burn", "add `implausible_base` to --accept"),
        (f"{JANUARY} --call 500 --accept all", "`accept.0` is 'all'"),
    ],
)
def test_bad_input_is_named_and_fails(folder, flags, cause):
    assert cause in refusal(flags)


@pytest.mark.parametrize(("file", "cause"), [("absent.csv", "No such file"), (".", "Is a directory")])
def test_a_file_that_cannot_be_read_is_named(folder, file, cause):
    assert f"{file} cannot be read: {cause}" in refusal(f"{JANUARY} --call 500", file)


@pytest.mark.parametrize(
    ("amount", "error", "text"),
    [
        (28505.1, 9000, "28,500"),
        (28505.1, 12000, "29,000"),
        (-43.2, 9000, "-43"),
        (1e-9, 9000, "0"),
        (7.123, 0, "7.12"),
        (4533.64, 5, "4,533.60"),
    ],
)
def test_money_is_rounded_to_what_is_known(amount, error, text):
    assert known(amount, error) == text


def test_money_is_not_rounded_past_its_limit_or_away_from_it():
    shown = [known(amount, 200_000, limit) for amount, limit in [(1_255_000, 1_255_000), (1_254_000, 1_254_000)]]
    assert [*shown, known(1_256_000, 200_000, 1_257_500)] == ["1,255,000", "1,254,000", "1,257,500"]


def test_the_ends_of_a_range_have_the_same_decimals():
    ranges = [(0, 0.00042), (0, 1e-12), (0.35, 14_049), (123, 14_049)]
    shown = [known_range(low, high, (high - low) / 2) for low, high in ranges]
    assert shown == ["0.00000 to 0.00042", "0.00 to 0.00", "0 to 14,000", "120 to 14,000"]
