"""The time of quotes on an archive of real forecasts, and of spells, on a real server with SQLite.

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
import pandas as pd

from benchmarks.panel import SHARED
from benchmarks.processes import Cluster, post
from benchmarks.report import table
from benchmarks.timing import against_baseline, compare

ARCHIVE = SHARED / "forecasts"
CAT, HDD = {"type": "CAT"}, {"type": "HDD", "base": 18}
TIMED = [("CAT", CAT, 7), ("CAT", CAT, 31), ("HDD", HDD, 7), ("HDD", HDD, 14), ("HDD", HDD, 31), ("HDD", HDD, 150)]
TIMED.append(("Frost days", {"type": "DAYS_BELOW", "element": "tmin", "threshold": 0}, 14))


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


def in_turn(desk: Desk, requests: list[dict[str, Any]]) -> Callable[[], object]:
    for request in requests:
        desk.quote(request)
    turns, seeds = itertools.cycle(requests), itertools.count()
    return lambda: desk.quote(next(turns) | {"seed": next(seeds)})


def times(desk: Desk) -> Iterator[list[str]]:
    """Over more days than the server keeps distributions for, and then on one of them."""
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
            yield [f"`{element}` above {threshold}", f"{quantile}", against_baseline(in_turn(desk, requests))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observed", type=Path, default=ARCHIVE / "new_york_observed.csv")
    parser.add_argument("--forecasts", type=Path, default=ARCHIVE / "new_york_forecasts.csv")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(f"sqlite:///{folder}/bench.db", Path(folder)) as cluster,
        cluster.server().client() as client,
    ):
        desk = open_desk(client, arguments.observed, arguments.forecasts)
        table(["A call at the median", "With a forecast", "Over without", "The same index again"], times(desk))
        table(["A summer's spell", "Strike quantile", "Time"], spell_times(desk))


if __name__ == "__main__":
    main()
