"""How often a stated range holds the true price, on simulated 30-year records: `python -m benchmarks.estimation`."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from benchmarks.paris import SKEWED
from benchmarks.report import table
from degreedesk.ingest.record import Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.threads import set_threads
from degreedesk.schemas.calibrations.sets import CalibrationIn, ParameterSetOut
from degreedesk.schemas.pricing.quotes import QuoteOut
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.valuation.calibration.fitting import fit_station
from degreedesk.valuation.calibration.parameters import to_parameter_set
from degreedesk.valuation.market import MarketData, ParameterSet
from degreedesk.valuation.quote.prepare import QuoteRequest, prepare_quote
from degreedesk.valuation.quote.report import write_quote

FIRST_DAY, LAST_DAY = date(1980, 1, 1), date(2009, 12, 31)
TRUTHS = {
    "The paper's Paris, 0.47 C a decade": (PARIS, "two_factor"),
    "Skewed, 0.3 C a decade": (replace(SKEWED, beta0=8.2e-5), "two_factor"),
    "Skewed, 0.1 C a decade": (replace(SKEWED, beta0=2.7e-5), "two_factor"),
    "The paper's Paris, fitted by its model": (PARIS, "stochastic_vol"),
}
JULY, WINTER = {"start": "2010-07-01", "end": "2010-07-31"}, {"start": "2010-11-01", "end": "2011-03-31"}
COVERS = {
    "July CAT swap": ({"type": "CAT"} | JULY, {"type": "swap", "strike_quantile": 0.5}),
    "July CDD 90% call": ({"type": "CDD", "base": 18} | JULY, {"type": "call", "strike_quantile": 0.9}),
    "Winter HDD 90% call": ({"type": "HDD", "base": 18} | WINTER, {"type": "call", "strike_quantile": 0.9}),
    "Frost days 80% call": ({"type": "DAYS_BELOW", "threshold": 0} | WINTER, {"type": "call", "strike_quantile": 0.8}),
}
METHODS = ("burn", "index_fit")


def quoted(market: MarketData, contract: dict, **fields: object) -> QuoteOut:
    request = {"parameter_set_id": "par", "valuation_date": LAST_DAY, "contract": contract} | fields
    pending = prepare_quote(QuoteRequest(request=QuoteIn(**request), today=LAST_DAY), market)
    return write_quote(pending, pending.run.run() if pending.run else [], "quo")


def true_quotes(truth: Parameters) -> list[QuoteOut]:
    market = MarketData(ParameterSet("par", "two_factor", truth, None, None, None, None, None), None)
    return [quoted(market, {"index": index, "payoff": payoff}, paths=32768) for index, payoff in COVERS.values()]


def held(truth: Parameters, model: str, true: list[QuoteOut], seed: int) -> list[list[bool]]:
    """For each cover: by `estimation_range`, and by 1.96 errors of each method on past years."""
    set_threads(1)
    series = simulate_series(truth, FIRST_DAY, LAST_DAY, seed)
    station = Snapshot(1, Record.of(series.start, tavg=series.values)).station_data("stn")
    fields = fit_station(station, CalibrationIn(station_id="stn", model=model))
    fitted = to_parameter_set("par", ParameterSetOut(id="par", created_at=true[0].created_at, **fields))
    market, rows = MarketData(fitted, station), []
    for each in true:
        contract, price = each.contract.model_dump(), each.expected_payoff
        span = quoted(market, contract, paths=4096).estimation_range
        past = [quoted(market, contract, method=method) for method in METHODS]
        rows.append([span.low <= price <= span.high])
        rows[-1] += [abs(quote.expected_payoff - price) <= 1.96 * quote.standard_error for quote in past]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=500)
    records = parser.parse_args().records
    shares = []
    with ProcessPoolExecutor(2) as pool:
        for truth, model in TRUTHS.values():
            on_record = partial(held, truth, model, pool.submit(true_quotes, truth).result())
            shares.append(np.mean(list(pool.map(on_record, range(records))), axis=0))
    for place, title in enumerate(["`estimation_range`", *(f"`{method}`, 1.96 errors" for method in METHODS)]):
        rows = ([name, *(f"{share:.0%}" for share in own[:, place])] for name, own in zip(TRUTHS, shares, strict=True))
        table([title, *COVERS], rows)


if __name__ == "__main__":
    main()
