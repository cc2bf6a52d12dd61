"""Quotes on an archive of real forecasts against what then happened, and their time, on a real server with SQLite.

python -m benchmarks.forecasts [--observed CSV of date,tmax,tmin --forecasts CSV of issued,date,tmax,tmin], in Celsius
"""

import argparse
import itertools
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import httpx2
import numpy as np
import pandas as pd

from app.quant.backtesting.scores import crps
from app.quant.risk.distribution import Distribution
from benchmarks.backtest import SHARED
from benchmarks.processes import Cluster, post
from benchmarks.report import table
from benchmarks.timing import against_baseline, compare

ARCHIVE = SHARED / "forecasts"
CAT, HDD = {"type": "CAT"}, {"type": "HDD", "base": 18}
# Name, index, days, and how many days old the forecast is on the first of them.
COVERS = [
    ("CAT, 7 days", CAT, 7, 0),
    ("CAT, 14 days", CAT, 14, 0),
    ("CAT, 1 day", CAT, 1, 0),
    ("CAT, 30 days", CAT, 30, 0),
    ("CAT, 7 days, on a forecast 3 days old", CAT, 7, 3),
    ("Highest maximum, 7 days", {"type": "MAXIMUM", "element": "tmax"}, 7, 0),
    ("Lowest minimum, 7 days", {"type": "MINIMUM", "element": "tmin"}, 7, 0),
]
TIMED = [("CAT", CAT, 7), ("CAT", CAT, 31), ("HDD", HDD, 7), ("HDD", HDD, 14), ("HDD", HDD, 31), ("HDD", HDD, 150)]
TIMED.append(("Frost days", {"type": "DAYS_BELOW", "element": "tmin", "threshold": 0}, 14))
_SURPRISE = 0.5  # standard deviations: from there on the forecast's reader buys


@dataclass
class Desk:
    client: httpx2.Client
    station: str
    sets: dict[str, str]
    forecasts: dict[date, str]

    def request(self, terms: dict[str, Any], first: date, days: int, issued: date | None, **payoff: Any) -> dict:
        index = terms | {"start": str(first), "end": str(first + timedelta(days=days - 1))}
        return {
            "parameter_set_id": self.sets[terms.get("element", "mean")],
            "valuation_date": str(first - timedelta(days=1)),
            "forecast": issued and {"id": self.forecasts[issued]},
            "use_forecast": False,
            "contract": {"index": index, "payoff": {"type": "call"} | payoff},
        }

    def quote(self, request: dict[str, Any]) -> dict[str, Any]:
        return post(self.client, "/v1/quotes", json=request)


def open_desk(client: httpx2.Client, observed: Path, archive: Path) -> Desk:
    """The models are fitted on the days before the first forecast."""
    station = post(client, "/v1/stations", json={"name": observed.stem})["id"]
    post(client, f"/v1/stations/{station}/observations?unit=C", content=observed.read_bytes())
    url = f"/v1/stations/{station}/forecasts?unit=C"
    forecasts = {
        date.fromisoformat(issued): post(client, url, content=days.to_csv(index=False))["id"]
        for issued, days in pd.read_csv(archive).groupby("issued")
    }
    fit = {"station_id": station, "end": str(min(forecasts) - timedelta(days=1))}
    sets = {
        each: post(client, "/v1/calibrations", json=fit | {"element": each})["id"] for each in ("mean", "tmax", "tmin")
    }
    return Desk(client, station, sets, forecasts)


def law_of(quote: dict[str, Any]) -> Distribution:
    bins = quote["index"]["distribution"]
    return Distribution.of_cdf(np.array(bins["edges"]), np.append(0.0, np.cumsum(bins["probabilities"])))


def trials(desk: Desk, terms: dict[str, Any], days: int, age: int) -> Iterator[dict[str, float]]:
    for issued in desk.forecasts:
        first = issued + timedelta(days=age)
        request = desk.request(terms, first, days, None, strike_quantile=0.5) | {"paths": 4096}
        fell = desk.client.get(f"/v1/stations/{desk.station}/index", params=request["contract"]["index"])
        if not fell.is_success:  # the record ends before the period does
            continue
        outcome, plain = fell.json()["value"], desk.quote(request)
        request |= {"forecast": {"id": desk.forecasts[issued]}}
        told, median = desk.quote(request), plain["strike"]
        row = {"with": crps(law_of(told), outcome), "without": crps(law_of(plain), outcome)}
        row["inside"] = told["index"]["quantiles"]["0.1"] <= outcome <= told["index"]["quantiles"]["0.9"]
        foretold = [day["forecast"] for day in told["forecast"]["days"][:days]]
        read = {"CAT": sum, "MAXIMUM": max, "MINIMUM": min}[terms["type"]](foretold)
        if len(foretold) == days and abs(read - median) > _SURPRISE * plain["index"]["std"]:
            request["contract"]["payoff"] = {"type": "call" if read > median else "put", "strike": median}
            bought = desk.quote(request)
            row |= {"paid": max(np.sign(read - median) * (outcome - median), 0.0), "priced": bought["expected_payoff"]}
            row["priced_without"] = bought["without_forecast"]["expected_payoff"]
        yield row


def skill(desk: Desk) -> Iterator[list[str]]:
    for name, *cover in COVERS:
        results = pd.DataFrame(trials(desk, *cover))
        means = results.mean()
        reader = [
            f"{means.paid / means[price]:.2f}" if "paid" in means else "" for price in ("priced_without", "priced")
        ]
        yield [name, str(len(results)), f"{means['with'] / means.without:.2f}", f"{means.inside:.0%}", *reader]


def in_turn(desk: Desk, requests: list[dict[str, Any]]) -> Callable[[], object]:
    for request in requests:
        desk.quote(request)
    turns, seeds = itertools.cycle(requests), itertools.count()
    return lambda: desk.quote(next(turns) | {"seed": next(seeds)})


def times(desk: Desk) -> Iterator[list[str]]:
    """Over more days than the server keeps laws for, and then on one of them."""
    issues = [day for day in desk.forecasts if day.month == 12][-20:]
    for name, terms, days in TIMED:
        plain = [desk.request(terms, day, days, None, strike_quantile=0.5) for day in issues]
        for request in plain:
            request["contract"]["payoff"] = {"type": "call", "strike": desk.quote(request)["strike"]}
        told = [request | {"forecast": {"id": desk.forecasts[day]}} for request, day in zip(plain, issues, strict=True)]
        (taken, ratio), (_, again) = (compare(in_turn(desk, told[:n]), in_turn(desk, plain[:n])) for n in (None, 1))
        yield [f"{name}, {days} days", f"{1e3 * taken:.1f} ms", f"{ratio:.2f}", f"{again:.2f}"]


def spell_times(desk: Desk) -> Iterator[list[str]]:
    """June to August, valued in May."""
    first = date(min(desk.forecasts).year + 1, 6, 1)
    for element, threshold in (("tmax", 30), ("tmax", 32), ("mean", 26)):
        for quantile in (0.5, 0.9, 0.98):
            terms = {"type": "SPELL_ABOVE", "element": element, "threshold": threshold}
            request = desk.request(terms, first, 92, None, strike_quantile=quantile)
            requests = [request | {"valuation_date": str(first - timedelta(days=lead))} for lead in range(11, 31)]
            yield [f"`{element}` above {threshold}", f"{quantile}", *against_baseline(in_turn(desk, requests))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observed", type=Path, default=ARCHIVE / "new_york_observed.csv")
    parser.add_argument("--forecasts", type=Path, default=ARCHIVE / "new_york_forecasts.csv")
    parser.add_argument("--only", choices=["skill", "time"])
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(f"sqlite:///{folder}/bench.db", Path(folder)) as cluster,
        cluster.server().client() as client,
    ):
        desk = open_desk(client, arguments.observed, arguments.forecasts)
        if arguments.only != "time":
            headings = ["CRPS, with over without", "In the 80% band", "The reader's paid / priced, without", "With"]
            table(["From tomorrow", "Covers", *headings], skill(desk))
        if arguments.only != "skill":
            table(["A call at the median", "With a forecast", "Over without", "The same index again"], times(desk))
            table(["A summer's spell", "Strike quantile", "Time", "Against B"], spell_times(desk))


if __name__ == "__main__":
    main()
