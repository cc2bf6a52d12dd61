"""Baskets on real weather, out of sample: refitted every third year, and valued 30 days ahead.

python -m benchmarks.baskets [--first-year 1990]
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import chain

import numpy as np
import pandas as pd

from app.quant.backtesting.trial import Trial, in_year
from app.quant.calendar import shift_years
from app.quant.calibration.fit import fit_model
from app.quant.calibration.options import Options
from app.quant.contracts.index import Index, IndexType
from app.quant.contracts.payoff import call, put
from app.quant.errors import QuantError
from app.quant.history.burn import burn
from app.quant.models.filtering import filtered_state
from app.quant.models.parameters import Parameters
from app.quant.portfolio.dependence import measure_dependence
from app.quant.portfolio.history import basket_history
from app.quant.portfolio.pool import Pool
from app.quant.portfolio.scenarios import Scenarios, Site, SiteIndex
from app.quant.pricing.index_law import underlying
from app.quant.risk.distribution import Distribution
from app.quant.series import DailySeries
from benchmarks.backtest import HISTORY_YEARS, LEAD_DAYS, REFIT_YEARS, SHARED, Years, period, read_series, shown
from benchmarks.report import table

REGIONS = {
    "Central Europe": "paris_montsouris berlin_tempelhof ecad_16 ecad_206 ecad_4488 ecad_58 ecad_851 ecad_933 ecad_262 "
    "ecad_169",
    "Northern Europe": "ecad_5667 ecad_5671 ecad_7570 ecad_7784 ecad_8911 ecad_986 ecad_206 berlin_tempelhof ecad_65",
    "Western Europe": "dublin paris_montsouris ecad_11247 ecad_420 madrid_barajas ecad_231 ecad_757 ecad_169 ecad_58",
    "Eastern US": "chicago_ohare usw00014735 usw00014737 usw00014742 usw00014860 usw00013734 usw00013782 usw00093808 "
    "usw00013896 usw00013899",
    "Western US": "usw00024022 usw00024037 usw00024121 usw00024144 usw00024149 usw00024160 usw00024213 usw00024284 "
    "usw00023044 usw00014946",
}
MONTHS, STRIPS, WEEKS, DAYS, EXTREMES, SPREADS = "Months", "Strips", "Weeks", "Two days", "A month's extreme", "Spreads"
COVERS = {
    MONTHS: [period(month, 1) for month in range(1, 13)],
    STRIPS: [period(11, 5), period(5, 5)],
    WEEKS: [Index(IndexType.CAT, date(2001, month, 1), date(2001, month, 7)) for month in range(1, 13)],
    DAYS: [Index(IndexType.CAT, date(2001, month, 1), date(2001, month, 2)) for month in range(1, 13)],
    EXTREMES: [
        replace(period(month, 1), type=IndexType.MAXIMUM if 3 < month < 10 else IndexType.MINIMUM)
        for month in range(1, 13)
    ],
}
MODEL, INDEPENDENT, BURN = "Correlated months", "Independent stations", "Detrended burn"
SCENARIOS, LEAST_STATIONS = 8192, 8


@cache
def station(name: str) -> DailySeries:
    return read_series(SHARED / "panel" / f"{name}.csv.gz")


def scores(law: Distribution, outcome: float, unit: float) -> dict[str, float]:
    """A VaR is passed on either side: by a seller of cold, and by one of warmth."""
    coldest, cold, warm, warmest = law.quantile(np.array([0.05, 0.1, 0.9, 0.95])).tolist()
    options = put(cold), call(warm)
    return {
        "outside": not cold <= outcome <= warm,
        "beyond": (int(outcome < coldest) + int(outcome > warmest)) / 2,
        "paid": sum(float(option(np.array(outcome))) for option in options) / unit,
        "priced": sum(float(law.weights @ option(law.values)) for option in options) / unit,
    }


def cases(fits: dict[str, Parameters], covers: dict[str, Index]) -> Iterator[dict]:
    """For covers that start on one day, on the stations whose outcomes are all known."""
    trials = {
        name: {kind: Trial(station(name), index, LEAD_DAYS, HISTORY_YEARS) for kind, index in covers.items()}
        for name in fits
    }
    names = [name for name, own in trials.items() if all(trial.outcome is not None for trial in own.values())]
    if len(names) < LEAST_STATIONS:
        return
    day, count = trials[names[0]][MONTHS].valuation_date, len(names)
    dependence = measure_dependence([station(name) for name in names], day)
    sites = [Site(at, fits[name], filtered_state(fits[name], station(name), day)) for at, name in enumerate(names)]
    indices = [
        SiteIndex.of(site, underlying(site.parameters, site.state, index))
        for index in covers.values()
        for site in sites
    ]
    drawn = Scenarios(Pool(dependence.roots, day.toordinal()), indices).values(np.arange(SCENARIOS))
    for kind, joint in zip(covers, drawn.reshape(len(covers), count, -1), strict=True):
        baskets = [(kind, np.full(count, 1 / count))]
        if kind == MONTHS:  # each station less the one that is most like it
            likeness = dependence.measured[covers[kind].start.month - 1] - np.eye(count)
            pairs = {tuple(sorted(pair)) for pair in enumerate(likeness.argmax(axis=1))}
            baskets += [(SPREADS, np.eye(count)[one] - np.eye(count)[other]) for one, other in pairs]
        own, apart = [trials[name][kind] for name in names], np.random.default_rng(0).permuted(joint, axis=1)
        for cover, weights in baskets:
            held = np.flatnonzero(weights)
            with suppress(QuantError):  # too few common years for burn
                past = burn(basket_history([own[at].history for at in held], weights[held], [""] * len(held)))
                laws = {MODEL: weights @ joint, INDEPENDENT: weights @ apart}
                laws = {name: Distribution.of_sample(sample) for name, sample in laws.items()} | {BURN: past}
                case = {"cover": cover, "year": (covers[kind].start + timedelta(days=92)).year}
                outcome, unit = float(weights @ [trial.outcome for trial in own]), laws[MODEL].std
                yield from (case | {"model": name} | scores(law, outcome, unit) for name, law in laws.items())


def backtest(region: str, first_year: int) -> list[dict]:
    """The years that one fit serves."""
    end, fits, rows = date(first_year, 1, 1) - timedelta(days=LEAD_DAYS), {}, []
    options = Options(start=shift_years(end, -HISTORY_YEARS) + timedelta(days=1), end=end)
    for name in REGIONS[region].split():
        if station(name).end.year >= first_year:
            fits[name] = fit_model(station(name), options).parameters
    for year in range(first_year, first_year + REFIT_YEARS):
        for month in range(1, 13):
            covers = {
                kind: in_year(index, year)
                for kind, each in COVERS.items()
                for index in each
                if index.start.month == month
            }
            rows += [row | {"region": region} for row in cases(fits, covers)]
    return rows


def report(results: pd.DataFrame) -> None:
    years = Years(results)

    def figures(own: pd.DataFrame) -> list[str]:
        return [
            f"{len(own):,}",
            shown(years.mean(own, own.outside), ".1%"),
            shown(years.mean(own, own.paid) / years.mean(own, own.priced)),
            shown(years.mean(own, own.beyond), ".1%"),
        ]

    columns = ["Cases", "Outside the 80% band", "10% options, paid / priced", "Beyond the 95% VaR"]
    print(f"{results.year.min()} to {results.year.max()}\n")
    table(
        ["Cover", "Forecaster", *columns],
        (
            [cover, model, *figures(results[(results.cover == cover) & (results.model == model)])]
            for cover in [*COVERS, SPREADS]
            for model in (MODEL, INDEPENDENT, BURN)
        ),
    )
    months = results[(results.cover == MONTHS) & (results.model == MODEL)]
    table(["Months in", *columns], ([region, *figures(own)] for region, own in months.groupby("region")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-year", type=int, default=1990)
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    fits = [(region, year) for region in REGIONS for year in range(arguments.first_year, 2025, REFIT_YEARS)]
    with ProcessPoolExecutor(arguments.processes) as pool:
        report(pd.DataFrame(chain(*pool.map(backtest, *zip(*fits, strict=True)))))


if __name__ == "__main__":
    main()
