"""The requests. Later ones may rest on what earlier ones stored."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import httpx2

from benchmarks.large_files import READ, REFUSED
from benchmarks.limits.data import DAY, REVISIONS, Stored, basket, contract
from degreedesk.schemas.pricing.prices import MOST_ITEMS
from degreedesk.schemas.pricing.requests import MOST_LEGS, MOST_RUNGS
from degreedesk.service.settings import MIB

DATED = {"valuation_date": str(DAY)}
# Two years, ending ten years on.
FAR = contract(5000, start="2034-11-30", end="2036-11-29")


class Case(NamedTuple):
    """A body is JSON or bytes. `past` is the path or body just beyond the limit. `copies` are sent at once."""

    name: str
    path: str
    body: Any = None
    past: Any = None
    copies: int = 1


def cases(stored: Stored, client: httpx2.Client) -> Iterator[Case]:
    for group in (_stations, _prices, _quotes):
        yield from group(stored)
    yield from _books(stored, client)


def _stations(stored: Stored) -> Iterator[Case]:
    station, fitted = stored.oldest["station_id"], stored.oldest["parameter_set_id"]
    for name in ("Each hour's extremes, with gaps, newest first", "xlsx, 4 million cells", "JSON, 118,000 days"):
        yield Case(f"Upload: {name}", "/v1/station-uploads?name=Large&unit=C", READ[name](), bytes(64 * MIB + 1))
    yield Case("Upload: JSON of unknown fields", "/v1/file-checks", REFUSED["JSON of unknown fields"]())
    steps = "".join(f"2026-12-{1 + at % 31:02},{at // 31},{at % 7}\n" for at in range(31 * 200))
    yield Case(
        "Forecast: 200 members",
        f"/v1/stations/{station}/forecasts?issued=2026-12-01&unit=C&dry_run=true",
        f"date,member,tavg\n{steps}".encode(),
    )
    yield Case("Observations: 326 years", f"/v1/stations/{station}/observations", copies=8)
    yield Case("Observations: the same as CSV", f"/v1/stations/{station}/observations.csv", copies=8)
    neighbours = [f"neighbour={site['station_id']}" for site in stored.sites[1:10]]
    breaks = f"/v1/stations/{stored.sites[0]['station_id']}/breaks?start=1928-01-01&"
    yield Case("Breaks: 8 neighbours, 99 years", breaks + "&".join(neighbours[:8]), past=breaks + "&".join(neighbours))
    fit = {"station_id": station, "start": "1700-01-01", "mean_harmonics": 8, "variance_harmonics": 4}
    yield Case("Calibration: 326 years", "/v1/calibrations", fit, fit | {"mean_harmonics": 9}, copies=8)
    series = f"/v1/parameter-sets/{fitted}/series.csv?start=2030-01-01&end=2129-12-31&paths="
    yield Case("Simulated series: a million values", f"{series}27", past=f"{series}28", copies=8)
    outlook = {"parameter_set_id": fitted, **DATED}
    yield Case("Outlook: 92 days", "/v1/outlooks", outlook | {"days": 92}, outlook | {"days": 93})
    backtest = {"station_id": station, "contract": contract(end="2027-12-31"), "lead_days": 730, "first_year": 2017}
    yield Case(
        "Backtest: on 100 years", "/v1/backtests", backtest | {"history_years": 100}, backtest | {"history_years": 101}
    )


def _prices(stored: Stored) -> Iterator[Case]:
    def grid(items: list[dict[str, Any]]) -> dict[str, Any]:
        return {"quotes": [DATED | item for item in items]}

    legs = [{"station_id": stored.oldest["station_id"], "weight": 1, "revision": 1 + at} for at in range(REVISIONS)]
    burns = [{"method": "burn", "contract": contract(at), "basket": legs[at % 35 :][:25]} for at in range(MOST_ITEMS)]
    yield Case("Prices: 25-leg burns at 60 revisions", "/v1/prices", grid(burns[:400]), grid(burns + burns[:1]))
    july = [contract(40 + at, "CDD", "2027-07-01", "2027-07-31") for at in range(100)]
    fine = grid([stored.sites[0] | {"contract": each, "tolerance": 0.0005} for each in july])
    yield Case("Prices: 100 July calls to 0.05%", "/v1/prices", fine, copies=6)
    far = [site | {"contract": FAR, "ladder": {"strikes": [*range(5000, 5049)]}} for site in stored.sites]
    yield Case("Prices: 5,000 payoffs, ten years on", "/v1/prices", grid(far))
    wide = [basket(stored.sites[at % 50 :][:MOST_LEGS]) | {"contract": contract()} for at in range(120)]
    yield Case("Prices: baskets of 50", "/v1/prices", grid(wide))


def _quotes(stored: Stored) -> Iterator[Case]:
    ladder = DATED | stored.oldest | {"contract": FAR, "history": {"years": 200}, "paths": 100_000}
    rungs = [{"ladder": {"strikes": [*range(5000, 5000 + count)]}} for count in (MOST_RUNGS, MOST_RUNGS + 1)]
    yield Case("Quote: 500 rungs, ten years on", "/v1/quotes", ladder | rungs[0], ladder | rungs[1])
    wide = [DATED | basket(stored.sites[:count]) | {"contract": FAR, "paths": 8192} for count in (MOST_LEGS, 51)]
    yield Case("Quote: 50 legs, ten years on", "/v1/quotes", *wide, copies=3)
    paths = DATED | stored.sites[0] | {"contract": contract(), "method": "monte_carlo"}
    yield Case("Quote: 50 million paths", "/v1/quotes", paths | {"paths": 50_000_000}, paths | {"paths": 50_000_001})
    vary = {name: [1 + at / 20 for at in range(12)] for name in ("kappa", "eta2", "K", "shift", "trend", "volatility")}
    study = DATED | stored.oldest | {"contract": FAR, "paths": 4096}
    yield Case(
        "Study: 72 scenarios, ten years on",
        "/v1/sensitivities",
        study | {"vary": vary},
        study | {"vary": {"K": [1] * 13}},
    )


def _books(stored: Stored, client: httpx2.Client) -> Iterator[Case]:
    def value(name: str, book: str, scenarios: int) -> Case:
        path = f"/v1/books/{stored.books[book]}/valuations"
        return Case(f"Valuation: {name}", path, DATED | {"scenarios": scenarios}, DATED | {"scenarios": 2_000_001})

    def against(book: str, rungs: int = 0) -> dict[str, Any]:
        ladder = {"strikes": [*range(300, 300 + rungs)]} if rungs else None
        return DATED | stored.sites[0] | {"contract": contract(), "book_id": stored.books[book], "ladder": ladder}

    yield value("2 million scenarios", "small", 2_000_000)
    yield Case("Marginal: 100 rungs on those", "/v1/quotes", against("small", 100), against("small", 101))
    yield Case("Marginal: the same as prices", "/v1/prices", {"quotes": [against("small", 9)] * 100})
    yield Case("Marginal: a book that is not valued", "/v1/quotes", against("usual"), copies=8)
    yield value("300 positions, 2 million scenarios", "usual", 2_000_000)
    full = f"/v1/books/{stored.books['baskets']}"
    one_more = stored.sites[0] | {"contract": contract(), "quantity": 1}
    yield Case("Position: the 20,001st leg", f"{full}/positions", past=one_more)
    yield Case("Positions: 10,000 as CSV", f"/v1/books/{stored.books['positions']}/positions.csv", copies=8)
    yield value("400 baskets of 50", "baskets", 100_000)
    yield value("10,000 positions, 20,000 legs", "positions", 100_000)
    for valuation in client.get(valued := f"/v1/books/{stored.books['positions']}/valuations").json()["items"]:
        yield Case("Valuation: that one as CSV", f"{valued}/{valuation['id']}.csv", copies=8)
