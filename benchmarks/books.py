"""A large book on a real server and worker, each with one thread for its paths. It needs Linux, for the memory.

python -m benchmarks.books [--small]
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import httpx2
import pandas as pd

from benchmarks.baselines import paper_monte_carlo
from benchmarks.panel import SHARED
from benchmarks.processes import Cluster, finished, megabytes, post
from benchmarks.report import table
from benchmarks.timing import with_ratio

DAY = date(2014, 10, 1)
STATIONS = 50
PERIODS = [(30, 30), (60, 31), (91, 31), (122, 28), (150, 31), (60, 90), (30, 151), (-15, 196)]  # lead and days


def fitted_stations(client: httpx2.Client, count: int) -> list[tuple[str, float]]:
    """A parameter set on each, and its winter's mean."""
    stations = []
    for path in sorted((SHARED / "panel").glob("*.csv.gz")):
        days = pd.read_csv(path).query(f"'1984' <= date <= '{DAY}'")
        if len(stations) < count and days.date.iloc[-20:].iloc[0] == str(DAY - timedelta(days=19)):
            station = post(client, "/v1/stations", json={"name": path.name})["id"]
            post(client, f"/v1/stations/{station}/observations", params={"unit": "C"}, content=days.to_csv(index=False))
            winter = days[days.date.str[5:7].isin(["11", "12", "01", "02", "03"])].drop(columns="date").mean().mean()
            stations.append((post(client, "/v1/calibrations", json={"station_id": station})["id"], winter))
    return stations


def contract(draw: random.Random, winter: float, bespoke: bool) -> dict[str, Any]:
    """One in ten is a count of cold days. `bespoke` ones each have a base of their own, and so share nothing."""
    (lead, days), kind = draw.choice(PERIODS), draw.choices(["HDD", "CAT", "DAYS_BELOW"], [7, 2, 1])[0]
    start = DAY + timedelta(days=lead + 1)
    index = {"type": kind, "start": str(start), "end": str(start + timedelta(days=days - 1))}
    usual, spread = winter * days, 10 * days**0.5
    if kind == "HDD":
        index["base"] = round(max(winter + 5, 15) + 3 * draw.random(), 2) if bespoke else max(round(winter + 5), 18)
        usual = (index["base"] - winter) * days
    elif kind == "DAYS_BELOW":
        index["threshold"], usual, spread = round(winter - 2 * bespoke * draw.random(), 1), 0.4 * days, days**0.5
    payoff = {"type": draw.choice(["call", "put", "swap"]), "strike": round(usual + draw.gauss(0, spread / 2), 1)}
    return {"index": index, "payoff": payoff | {"tick": 100, "limit": round(200 * spread)}}


def new_book(client: httpx2.Client, stations: list[tuple[str, float]], positions: int, bespoke: bool = False) -> str:
    book, draw = post(client, "/v1/books", json={"name": "Winter"})["id"], random.Random(1)
    for place in range(positions):
        fitted, winter = stations[place % len(stations)]
        terms = {
            "parameter_set_id": fitted,
            "contract": contract(draw, winter, bespoke),
            "quantity": draw.choice([1, 1, 2, -1]),
        }
        post(client, f"/v1/books/{book}/positions", json=terms)
    return book


def value(client: httpx2.Client, book: str, scenarios: int) -> dict[str, Any]:
    job = post(client, f"/v1/books/{book}/valuations", json={"valuation_date": str(DAY), "scenarios": scenarios})
    return client.get(finished(client, f"/v1/jobs/{job['id']}", 3600, 0.2)["result_url"]).json()


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def baseline() -> float:
    return statistics.median(timed(paper_monte_carlo) for _ in range(9))


def valuation_row(cluster: Cluster, client: httpx2.Client, name: str, book: str, scenarios: int) -> list[str]:
    """On a new worker, which has nothing cached."""
    worker, before, start = cluster.worker().working(), baseline(), time.perf_counter()
    valuation = value(client, book, scenarios)
    seconds, peak = time.perf_counter() - start, megabytes(Path(f"/proc/{worker.popen.pid}"), "VmHWM")
    worker.kill()
    return [
        f"{len(valuation['positions']):,} {name}",
        f"{scenarios:,}",
        with_ratio(seconds, 2 * seconds / (before + baseline())),
        f"{peak:.0f} MB",
        f"{valuation['cvar_standard_error'] / valuation['cvar']:.2%}",
    ]


def marginal_row(name: str, client: httpx2.Client, book: str, fitted: str, winter: float) -> list[str]:
    """A November-to-March call. The first is timed on a server that has not seen the book."""
    index = {"type": "HDD", "base": round(winter + 8), "start": "2014-11-01", "end": "2015-03-31"}
    body = {"parameter_set_id": fitted, "book_id": book, "valuation_date": str(DAY)}

    def quote(quantile: float) -> None:
        terms = {"index": index, "payoff": {"type": "call", "strike_quantile": quantile, "tick": 100}}
        assert post(client, "/v1/quotes", json=body | {"contract": terms})["marginal"]

    first, *later = (timed(lambda quantile=quantile: quote(quantile / 100)) for quantile in range(85, 91))
    return [name, *(with_ratio(seconds, seconds / baseline()) for seconds in (first, statistics.median(later)))]


def basket_row(client: httpx2.Client, stations: list[tuple[str, float]], start: str, end: str) -> list[str]:
    """A call at the 90% quantile on ten stations, to the default tolerance."""
    basket = [{"parameter_set_id": fitted, "weight": 0.1} for fitted, _ in stations[:10]]
    index = {"type": "HDD", "base": 18, "start": start, "end": end}
    terms = {"index": index, "payoff": {"type": "call", "strike_quantile": 0.9}}
    body = {"basket": basket, "valuation_date": str(DAY), "contract": terms}
    quotes: list[dict[str, Any]] = []
    seconds = statistics.median(
        timed(lambda seed=seed: quotes.append(post(client, "/v1/quotes", json=body | {"seed": seed})))
        for seed in range(3)
    )
    return [
        f"{start} to {end}",
        with_ratio(seconds, seconds / baseline()),
        f"{quotes[0]['paths']:,}",
        f"{quotes[0]['variance_reduction']:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="leave out ten times the positions and the scenarios")
    small = parser.parse_args().small
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(f"sqlite:///{folder}/books.db", Path(folder), threads=1) as cluster,
    ):
        client = cluster.server("--no-worker").client()
        *stations, outsider = fitted_stations(client, STATIONS + 1)
        book = new_book(client, stations, 1000)
        rows = [valuation_row(cluster, client, "on one base a station", book, 100_000)]
        table(
            ["Marginal quote", "First", "Later"],
            (
                marginal_row(name, cluster.server("--no-worker").client(), book, *station)
                for name, station in (("On a station of the book", stations[-1]), ("On another station", outsider))
            ),
        )
        patient = cluster.server("--no-worker", max_inline_seconds=60).client()
        table(
            ["Basket", "Time", "Paths", "Variance reduction"],
            (basket_row(patient, stations, "2014-11-01", end) for end in ("2014-11-30", "2015-03-31")),
        )
        bespoke = new_book(client, stations, 1000, bespoke=True)
        rows.append(valuation_row(cluster, client, "each on its own base", bespoke, 100_000))
        if not small:
            rows.append(
                valuation_row(cluster, client, "on one base a station", new_book(client, stations, 10_000), 100_000)
            )
            rows.append(valuation_row(cluster, client, "on one base a station", book, 1_000_000))
        table(["Positions", "Scenarios", "Time", "The worker's peak", "Error of the CVaR"], rows)


if __name__ == "__main__":
    main()
