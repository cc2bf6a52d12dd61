"""Whole stored quotes over HTTP, start-up and a large job's memory, on a real server with SQLite."""

import itertools
import tempfile
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import httpx2

from benchmarks.panel import SERIES
from benchmarks.paris import BASES, PARIS, month_index
from benchmarks.processes import Cluster, Process, finished, megabytes, post
from benchmarks.report import table
from benchmarks.timing import against_baseline
from degreedesk.quant.calibration.options import Model
from degreedesk.quant.products.index import IndexType
from degreedesk.valuation.calibration.parameters import to_values
from degreedesk.valuation.resolve.leg import RECENT_INDICES

STATION = SERIES / "berlin_tempelhof.csv"
# Name, valuation date, index, first and last day, and tolerance.
COVERS = [
    ("January CAT", "2018-12-02", IndexType.CAT, "2019-01-01", "2019-01-31", None),
    ("January HDD to 0.1%", "2018-12-02", IndexType.HDD, "2019-01-01", "2019-01-31", 0.001),
    ("July HDD to 0.5%", "2019-06-01", IndexType.HDD, "2019-07-01", "2019-07-31", 0.005),
    ("July CDD to 0.1%", "2019-06-01", IndexType.CDD, "2019-07-01", "2019-07-31", 0.001),
    ("November to March HDD to 0.1%", "2018-10-02", IndexType.HDD, "2018-11-01", "2019-03-31", 0.001),
]


def _paris(client: httpx2.Client) -> str:
    body = {"model": "stochastic_vol", "parameters": to_values(Model.STOCHASTIC_VOL, PARIS).model_dump(mode="json")}
    return post(client, "/v1/parameter-sets", json=body)["id"]


def _berlin(client: httpx2.Client) -> str:
    station = post(client, "/v1/stations", json={"name": "Berlin Tempelhof"})["id"]
    post(client, f"/v1/stations/{station}/observations?unit=C", content=STATION.read_bytes())
    return post(client, "/v1/calibrations", json={"station_id": station, "end": "2018-09-30"})["id"]


def _request(parameter_set: str, cover: tuple[Any, ...], **strike: float) -> dict[str, Any]:
    _, valued, kind, start, end, _ = cover
    index = {"type": kind, "start": start, "end": end, "base": BASES.get(kind)}
    contract = {"index": index, "payoff": {"type": "call", **strike}}
    return {"parameter_set_id": parameter_set, "valuation_date": valued, "contract": contract}


def _other_days(valued: str) -> list[str]:
    """Valuation dates about this one: more than the server caches, so it has none of them ready."""
    count = RECENT_INDICES + 4
    return [str(date.fromisoformat(valued) + timedelta(days=day - count // 2)) for day in range(count)]


def _timed(client: httpx2.Client, path: str, bodies: list[dict[str, Any]]) -> str:
    for body in bodies:
        post(client, path, json=body)
    turns, seeds = itertools.cycle(bodies), itertools.count()
    reseeded = (body if "quotes" in body else body | {"seed": next(seeds)} for body in turns)
    return against_baseline(lambda: post(client, path, json=next(reseeded)))


def _quotes(client: httpx2.Client, parameter_set: str) -> Iterator[list[str]]:
    for cover in COVERS:
        name, valued, *_, tolerance = cover
        by_quantile = _request(parameter_set, cover, strike_quantile=0.9) | {"tolerance": tolerance}
        strike = post(client, "/v1/quotes", json=by_quantile)["strike"]
        by_strike = _request(parameter_set, cover, strike=strike) | {"tolerance": tolerance}
        given, with_quantile = (
            _timed(client, "/v1/quotes", [body | {"valuation_date": day} for day in _other_days(valued)])
            for body in (by_strike, by_quantile)
        )
        yield [name, given, with_quantile, _timed(client, "/v1/quotes", [by_strike])]


def _grids(client: httpx2.Client, parameter_set: str) -> Iterator[list[str]]:
    for name, kind, months in [
        ("CAT, ten months by ten strikes", IndexType.CAT, range(1, 11)),
        ("January HDD, ten strikes", IndexType.HDD, [1]),
    ]:
        cells = []
        for index in map(month_index, months):
            cover = (name, COVERS[0][1], kind, str(index.start), str(index.end), None)
            distribution = post(client, "/v1/quotes", json=_request(parameter_set, cover, strike=0))["index"]
            strikes = [distribution["mean"] + distribution["std"] * (step - 2) / 4 for step in range(10)]
            cells += [
                _request(parameter_set, cover, strike=strike, limit=2 * distribution["std"]) for strike in strikes
            ]
        bodies = [{"quotes": [cell | {"valuation_date": day} for cell in cells]} for day in _other_days(COVERS[0][1])]
        assert not any("error" in item for item in post(client, "/v1/prices", json=bodies[0])["items"])
        yield [name, _timed(client, "/v1/prices", bodies), _timed(client, "/v1/prices", bodies[:1])]


def _job_memory(server: Process, client: httpx2.Client, parameter_set: str) -> Iterator[list[str]]:
    for paths in (50_000, 5_000_000):
        start = time.perf_counter()
        body = _request(parameter_set, COVERS[2], strike=12.4) | {"paths": paths}
        job = client.post("/v1/quotes", json=body, headers={"Prefer": "respond-async"})
        assert finished(client, job.headers["Location"])["status"] == "succeeded"
        process = Path(f"/proc/{server.popen.pid}")
        memory = f"{megabytes(process, 'VmHWM'):.0f} MB" if process.exists() else "not measured on this system"
        yield [f"{paths:,}", f"{time.perf_counter() - start:.1f} s", memory]


def report() -> None:
    with tempfile.TemporaryDirectory() as folder, Cluster(f"sqlite:///{folder}/bench.db", Path(folder)) as cluster:
        first = cluster.server()
        with first.client() as client:
            sets = [("The paper's Paris set", _paris(client))]
            if STATION.exists():
                sets.append(("`two_factor` on Berlin, with burn", _berlin(client)))
        first.kill()

        start = time.perf_counter()
        server = cluster.server()
        with server.client() as client:
            client.get("/readyz").raise_for_status()
            ready = time.perf_counter()
            post(client, "/v1/quotes", json=_request(sets[0][1], COVERS[1], strike=393.3))
            row = [f"{ready - start:.1f} s", f"{1e3 * (time.perf_counter() - ready):.0f} ms"]
            table(["Second start, until ready", "Its first HDD quote"], [row])
            for name, parameter_set in sets:
                header = [f"Over HTTP: {name}", "Time", "With `strike_quantile`", "The same index again"]
                table(header, _quotes(client, parameter_set))
            table([f"/v1/prices: {name}", "Time", "The same indices again"], _grids(client, parameter_set))
            header = ["July HDD as a job, paths", "Time", "The server's peak memory"]
            table(header, _job_memory(server, client, sets[0][1]))
