"""Every model and baseline on real weather, out of sample: refitted on 30 past years, and valued 30 days ahead.

python -m benchmarks.backtest [CSV files of date,tmax,tmin or date,tavg] [--forecasters ...] [--processes 2]
"""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from app.quant.backtesting.scores import Score, Summary, summarise
from app.quant.backtesting.trial import Covers, Forecaster, Trial, in_year, suited_to, years_to_test
from app.quant.contracts.index import Index, IndexType
from app.quant.contracts.payoff import call, put
from app.quant.errors import QuantError
from app.quant.history.index_fit import normal_fit
from app.quant.pricing.monte_carlo.threads import set_threads
from app.quant.series import DailySeries
from benchmarks.report import table

SERIES = Path(__file__).resolve().parents[2] / "shared" / "stations" / "series"
HISTORY_YEARS, LEAD_DAYS = 30, 30


def period(kind: IndexType, first_month: int, months: int, base: float | None = None) -> Index:
    later, month = divmod(first_month - 1 + months, 12)
    return Index(kind, date(2001, first_month, 1), date(2001 + later, month + 1, 1) - timedelta(days=1), base)


def both_tails(quantiles):
    low, high = quantiles([0.1, 0.9])
    return [put(low), call(high)]


def upper_tail(quantiles):
    return [call(quantiles([0.9])[0])]


BOOKS: dict[str, tuple[list[Index], Covers]] = {
    "Months, CAT": ([period(IndexType.CAT, month, 1) for month in range(1, 13)], both_tails),
    "Strips, CAT": ([period(IndexType.CAT, month, 5) for month in (11, 5)], both_tails),
    "Winter months, HDD calls": ([period(IndexType.HDD, month, 1, 18.0) for month in (11, 12, 1, 2, 3)], upper_tail),
    "Winter strips, HDD calls": ([period(IndexType.HDD, 11, 5, 18.0)], upper_tail),
}


class Result(NamedTuple):
    """`unit` is the standard deviation of the index's detrended history: the same for every forecaster."""

    station: str
    book: str
    year: int
    forecaster: Forecaster
    score: Score
    unit: float


def read_series(path: Path) -> DailySeries:
    days = pd.read_csv(path, index_col="date", parse_dates=True).asfreq("D")
    means = days.tavg if "tavg" in days else ((days.tmax + days.tmin) / 2).where(days.tmax >= days.tmin)
    return DailySeries(days.index[0].date(), means.to_numpy(float))


def backtest(
    path: Path, books: Sequence[str], forecasters: Sequence[Forecaster], years: range, least_history: int
) -> list[Result]:
    set_threads(1)
    series, results = read_series(path), []
    for book in books:
        indices, covers = BOOKS[book]
        for index in indices:
            suited = [forecaster for forecaster in forecasters if forecaster in suited_to(index)]
            for year in years_to_test(series, index, LEAD_DAYS, least_history):
                trial = Trial(series, in_year(index, year), LEAD_DAYS, HISTORY_YEARS)
                for forecaster in suited if year in years else ():
                    try:
                        score = trial.run(forecaster, covers)
                        results.append(Result(path.stem, book, year, forecaster, score, normal_fit(trial.history).std))
                    except QuantError:  # too many missing days
                        continue
    return results


def pooled(results: Sequence[Result]) -> Summary:
    return summarise([result.score for result in results], [result.unit for result in results])


def ratio_error(results: Sequence[Result]) -> float:
    """Of paid over priced, with whole years as the independent draws: neighbouring stations share their weather."""
    money = np.array([(each.score.paid / each.unit, each.score.priced / each.unit) for each in results])
    paid, priced = pd.DataFrame(money).groupby([result.year for result in results]).sum().to_numpy().T
    return float(np.linalg.norm(paid - priced * paid.sum() / priced.sum()) / priced.sum())


def print_table(title: str, results: Sequence[Result], key: Callable[[Result], str]) -> None:
    rows = []
    for name in dict.fromkeys(map(key, results)):
        own = [result for result in results if key(result) == name]
        summary = pooled(own)
        ratio = f"{summary.paid_over_priced:.2f} ± {ratio_error(own):.2f}"
        rows.append([f"`{name}`", str(summary.forecasts), f"{summary.outside_band:.1%}", ratio, f"{summary.crps:.3f}"])
    table([title, "Forecasts", "Outside 80% band", "Paid / priced", "CRPS"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=sorted(SERIES.glob("*.csv")))
    parser.add_argument("--forecasters", nargs="+", type=Forecaster, default=list(Forecaster), choices=Forecaster)
    parser.add_argument("--cat-only", action="store_true", help="leave out the HDD calls, which take longest")
    parser.add_argument("--first-year", type=int, default=1990)
    parser.add_argument("--last-year", type=int, default=9999)
    parser.add_argument("--least-history", type=int, default=HISTORY_YEARS, help="years of record before a valuation")
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    if not arguments.files:
        parser.error(f"no series at {SERIES}; name some CSV files")
    cat_books = [book for book, (indices, _) in BOOKS.items() if indices[0].type is IndexType.CAT]
    books = cat_books if arguments.cat_only else list(BOOKS)
    with ProcessPoolExecutor(arguments.processes) as pool:
        years = range(arguments.first_year, arguments.last_year + 1)
        run = partial(
            backtest, books=books, forecasters=arguments.forecasters, years=years, least_history=arguments.least_history
        )
        results = [result for station in pool.map(run, arguments.files) for result in station]
    results.sort(key=lambda result: arguments.forecasters.index(result.forecaster))
    for book in books:
        print_table(book, [result for result in results if result.book == book], lambda result: result.forecaster)
    for book in cat_books:
        own = [result for result in results if (result.book, result.forecaster) == (book, arguments.forecasters[0])]
        print_table(f"{book}, `{arguments.forecasters[0]}`", own, lambda result: result.station)


if __name__ == "__main__":
    main()
