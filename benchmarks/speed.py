"""The pricer's speed as ratios to B, the paper's scheme in plain NumPy, timed in the same run: `make bench`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta

from benchmarks import baselines, service_speed
from benchmarks.paris import PARIS, ahead, month_index
from benchmarks.report import table
from benchmarks.timing import Work, against_baseline, compare
from degreedesk.quant.calibration.options import Model, Options
from degreedesk.quant.engines.engine import Method, Precision, PricingResult
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.engines.warm_up import warm_up
from degreedesk.quant.numerics.threads import set_threads, thread_count
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.structures import call, put
from degreedesk.valuation.calibration.fitting import calibrate

JANUARY, JANUARY_CAT = month_index(1), month_index(1, IndexType.CAT)


@contextmanager
def threads(count: int) -> Iterator[None]:
    before = thread_count()
    set_threads(count)
    yield
    set_threads(before)


def cat_puts(strikes: int) -> PricingResult:
    """From the parameters to the prices of capped puts."""
    return price(ahead(JANUARY_CAT), [put(87.0 + rung, limit=40.0) for rung in range(strikes)], Precision())


def paths(method: Method, count: int, days: int = baselines.DAYS) -> Work:
    """Every day is a fixing, which is dearer than B's half."""
    index = replace(JANUARY, end=JANUARY.start + timedelta(days=days - 1))
    strike = ahead(index, lead=timedelta(days=1)).mean
    return lambda: price(ahead(index, lead=timedelta(days=1)), [call(strike)], Precision(Method(method), paths=count))


def calibration(years: int) -> Work:
    series = simulate_series(PARIS, date(2021 - years, 1, 1), date(2020, 12, 31), seed=1)
    return lambda: calibrate(series, Options(Model.TWO_FACTOR, start=series.start))


def in_process() -> Iterator[list[str]]:
    yield ["B: 50,000 paths of 60 days in NumPy", against_baseline(baselines.paper_monte_carlo)]
    yield ["The paper's FFT recipe in NumPy", against_baseline(baselines.paper_fft, turns=1)]
    if heston := baselines.quantlib_heston():
        yield ["QuantLib's Heston paths, as many and as long as B's", against_baseline(heston, turns=3)]
    yield ["Capped CAT put by FFT", against_baseline(lambda: cat_puts(1))]
    taken, ratio = compare(lambda: cat_puts(100), lambda: cat_puts(1))
    yield ["Ladder of 100 strikes", f"{1e3 * taken:.1f} ms ({ratio:.2f} times one strike)"]
    for count in (1, 2):
        with threads(count):
            figures = against_baseline(paths(Method.MONTE_CARLO, baselines.PATHS))
        yield [f"Plain paths, as many and as long as B's, on {count} of the cores", figures]
    yield ["Calibration of `two_factor` on 41 years, with diagnostics", against_baseline(calibration(41))]


def scaling() -> Iterator[list[str]]:
    controlled, plain = Method.CONTROL_VARIATE, Method.MONTE_CARLO
    for name, small, large in [
        ("Plain paths, 50,000 to 500,000", paths(plain, 50_000), paths(plain, 500_000)),
        ("Controlled paths, 8,192 to 81,920", paths(controlled, 8192), paths(controlled, 81_920)),
        ("Days of plain paths, 60 to 600", paths(plain, 50_000), paths(plain, 50_000, 600)),
        ("Days of controlled paths, 60 to 600", paths(controlled, 8192), paths(controlled, 8192, 600)),
        ("Years calibrated, 10 to 100", calibration(10), calibration(100)),
    ]:
        yield [name, f"{compare(large, small, turns=5)[1]:.1f}"]


def main() -> None:
    warm_up()
    table(["In process", "Time"], in_process())
    table(["Ten times the work", "Times the time"], scaling())
    service_speed.report()


if __name__ == "__main__":
    main()
