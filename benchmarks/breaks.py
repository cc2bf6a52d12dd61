"""How well breaks are found, on simulated networks and with steps planted in real ones.

python -m benchmarks.breaks [--stations 100] [--only sizes|hazards|panel|prices]
"""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.estimation import quoted
from benchmarks.panel import SHARED, read_series
from benchmarks.report import table
from degreedesk.ingest.record import Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.breaks.months import Months, anomaly_correlation
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.schemas.calibrations.sets import CalibrationIn, ParameterSetOut
from degreedesk.schemas.pricing.quotes import QuoteOut
from degreedesk.schemas.stations.breaks import BreaksOut, BreaksQuery
from degreedesk.valuation.breaks.search import station_breaks
from degreedesk.valuation.calibration.fitting import fit_station
from degreedesk.valuation.calibration.parameters import to_parameter_set
from degreedesk.valuation.market import MarketData

START = date(1960, 1, 1)
SIZES = (0.3, 0.5, 1.0)
NEAR_DAYS = 366
YEAR = 365.25


@dataclass(frozen=True)
class Setting:
    """Each network draws its own value from every range.

    `correlation` is that of daily anomalies. A station's own noise has a `memory` from day to day, and a `wander`, in
    Celsius, that lasts for months. `gaps` is the share of days that are lost, half of them in whole months.
    """

    years: tuple[int, int] = (15, 60)
    neighbours: tuple[int, int] = (1, 5)
    correlation: tuple[float, float] = (0.8, 0.97)
    anomaly: tuple[float, float] = (2.5, 4.0)
    memory: tuple[float, float] = (0.2, 0.7)
    wander: tuple[float, float] = (0.0, 0.15)
    gaps: tuple[float, float] = (0.0, 0.1)


USUAL = Setting()
SETTINGS = {
    "All of the ranges": USUAL,
    "3 neighbours, 0.9, 40 years": Setting(years=(40, 40), neighbours=(3, 3), correlation=(0.9, 0.9)),
    "Correlation 0.8": Setting(correlation=(0.8, 0.8)),
    "Correlation 0.97": Setting(correlation=(0.97, 0.97)),
    "15 years": Setting(years=(15, 15)),
    "60 years": Setting(years=(60, 60)),
    "1 neighbour": Setting(neighbours=(1, 1)),
    "5 neighbours": Setting(neighbours=(5, 5)),
    "Memory 0.8": Setting(memory=(0.8, 0.8)),
    "Wander 0.25 C": Setting(wander=(0.25, 0.25)),
    "30% gaps": Setting(gaps=(0.3, 0.3)),
}


def network(setting: Setting, random: np.random.Generator) -> Floats:
    """Daily means in tenths from START: a row for the station, then one for each neighbour."""
    days = np.arange(int(YEAR * random.integers(*setting.years, endpoint=True)))
    correlation, anomaly, memory, wander, gaps = (
        random.uniform(*each)
        for each in (setting.correlation, setting.anomaly, setting.memory, setting.wander, setting.gaps)
    )
    shape = (1 + random.integers(*setting.neighbours, endpoint=True), len(days))

    def persistent(memory: float, rows: int) -> Floats:
        shocks = random.standard_normal((rows, len(days)))
        shocks[:, 1:] *= np.sqrt(1 - memory**2)
        return lfilter([1], [1, -memory], shocks)

    winter = np.cos(2 * np.pi * days / YEAR)
    weather = np.sqrt(correlation) * persistent(0.8, 1) + np.sqrt(1 - correlation) * persistent(memory, shape[0])
    climate = random.normal(10, 1, (shape[0], 1)) - random.normal(8, 0.5, (shape[0], 1)) * winter + 8e-5 * days
    slow = wander * persistent(np.exp(-1 / random.uniform(60, 365)), shape[0])
    means = climate + anomaly * (1 + 0.25 * winter) * weather + slow
    lost = np.minimum(random.random(shape), random.random(shape)[:, days // 30]) < gaps / 2
    return np.where(lost, np.nan, means.round(1))


def breaks_of(means: Sequence[Floats], **options: object) -> BreaksOut:
    station, *neighbours = (
        Snapshot(1, Record.of(START, tavg=row)).station_data(f"stn_{n}") for n, row in enumerate(means)
    )
    return station_breaks(BreaksQuery(neighbour=[each.id for each in neighbours], **options), station, neighbours)


def plant(row: Floats, size: float, random: np.random.Generator) -> date:
    """A step, anywhere but in the first and last tenth of the record. Gives its date."""
    day = int(random.uniform(0.1, 0.9) * len(row))
    row[day:] += size
    return START + timedelta(days=day)


@dataclass(frozen=True)
class Outcome:
    """`days` is how far off the nearest break of the right sign is, and `error` its size's, in standard errors."""

    days: float
    error: float
    warned: bool

    @classmethod
    def of(cls, answer: BreaksOut, day: date, size: float) -> "Outcome":
        found = [each for each in answer.breaks if each.size * size > 0]
        misses = [(abs((each.date - day).days), (each.size - size) / each.standard_error) for each in found]
        warned = any(each.code in ("weak_neighbours", "drift") for each in answer.warnings)
        return cls(*min(misses, default=(np.inf, np.nan)), warned)


def with_step(setting: Setting, size: float, seed: int) -> Outcome:
    random = np.random.default_rng([1, seed])
    means, size = network(setting, random), size * random.choice([-1, 1])
    day = plant(means[0], size, random)
    return Outcome.of(breaks_of(means), day, size)


def false_alarm(
    setting: Setting, hazard: Callable[[Floats, np.random.Generator], None] | None, seed: int
) -> list[bool]:
    """Whether a break is reported where there is none, and whether that comes with no warning."""
    random = np.random.default_rng([0, seed])
    means = network(setting, random)
    if hazard:
        hazard(means, random)
    answer = breaks_of(means)
    doubted = any(each.code in ("may_be_drift", "few_neighbours") for each in answer.warnings)
    return [bool(answer.breaks), bool(answer.breaks) and not doubted]


def neighbour_steps(means: Floats, random: np.random.Generator) -> None:
    plant(means[1], 1.0, random)


def all_neighbours_step(means: Floats, random: np.random.Generator) -> None:
    for row in means[1:]:
        plant(row, random.uniform(-1, 1), random)


def neighbours_come_and_go(means: Floats, random: np.random.Generator) -> None:
    days = means.shape[1]
    means[1, : int(days * random.uniform(0.2, 0.5))] = means[2, int(days * random.uniform(0.5, 0.8)) :] = np.nan
    means[3, int(days * (first := random.uniform(0.2, 0.6))) : int(days * (first + 0.2))] = np.nan


def station_drifts(means: Floats, random: np.random.Generator) -> None:
    means[0] += np.linspace(0, 1, means.shape[1])


def station_drifts_late(means: Floats, random: np.random.Generator) -> None:
    means[0] += np.linspace(-0.5, 0.5, means.shape[1]).clip(0)


def station_strays(means: Floats, random: np.random.Generator) -> None:
    means[0, random.integers(means.shape[1] - 90) :][:90] += 3


HAZARDS = {
    "One neighbour steps by 1 C": neighbour_steps,
    "Every neighbour steps, by up to 1 C": all_neighbours_step,
    "One starts late, one stops early, one has a long gap": neighbours_come_and_go,
    "The station reads 3 C high for 3 months": station_strays,
    "The station drifts by 1 C over its record": station_drifts,
    "The station drifts by 0.5 C over its second half": station_drifts_late,
}


@cache
def panel_networks() -> list[Floats]:
    """Each series of the panel whose three best neighbours there correlate with it by 0.7 or more, from 1960 on."""
    months = Months(START, date(2019, 12, 31))
    series = [read_series(path).between(months.start, months.end) for path in sorted(SHARED.glob("panel/*.csv.gz"))]
    tables, networks = [months.table(each) for each in series], []
    for own, station in zip(tables, series, strict=True):
        correlations = np.array([anomaly_correlation(own, other) for other in tables])
        if correlations[best := np.argsort(-correlations)[1:4]].min() >= 0.7:
            networks.append(np.array([station.values, *(series[n].values for n in best)]))
    return networks


def planted_in(means: Floats, size: float, seed: int) -> Outcome:
    random, means = np.random.default_rng([2, seed]), means.copy()
    size *= random.choice([-1, 1])
    day = plant(means[0], size, random)
    return Outcome.of(breaks_of(means), day, size)


def price_ratios(size: float, seed: int) -> list[float]:
    """A moved station's price over the clean one's: unadjusted, with the breaks found, and with the true step."""
    random = np.random.default_rng([3, seed])
    means = network(replace(USUAL, years=(30, 30), neighbours=(3, 3)), random)
    clean, size = means[0].copy(), size * random.choice([-1, 1])
    # The days before it are the ones that differ, so that all four prices are of the same site.
    true = {"date": plant(means[0], size, random), "size": size}
    means[0] -= size
    summer = {"type": "CAT", "start": "1990-05-01", "end": "1990-09-30"}

    def quote(row: Floats, adjustments: list, **strike: float) -> QuoteOut:
        station = Snapshot(1, Record.of(START, tavg=row)).station_data("stn")
        fields = fit_station(station, CalibrationIn(station_id="stn", adjustments=adjustments))
        fitted = to_parameter_set("par", ParameterSetOut(id="par", created_at=datetime.now(UTC), **fields))
        contract = {"index": summer, "payoff": {"type": "call", **strike}}
        return quoted(MarketData(fitted, station), contract, valuation_date="1989-12-30")

    base = quote(clean, [], strike_quantile=0.9)
    moved = (quote(means[0], each, strike=base.strike) for each in ([], breaks_of(means).breaks, [true]))
    return [each.expected_payoff / base.expected_payoff for each in moved]


def found(outcomes: Sequence[Outcome], days: int = NEAR_DAYS) -> float:
    return float(np.mean([each.days <= days for each in outcomes]))


def coverage(outcomes: Sequence[Outcome]) -> float:
    """How often 1.96 standard errors hold the size of a step that was found."""
    return float(np.mean([abs(each.error) <= 1.96 for each in outcomes if each.days <= NEAR_DAYS]))


def _cells(by_size: list[list[Outcome]]) -> list[str]:
    half = by_size[SIZES.index(0.5)]
    silent = np.mean([each.days > 3 * NEAR_DAYS and not each.warned for each in half])
    shares = [*map(found, by_size), found(half, 183), found(half, 3 * NEAR_DAYS), silent]
    return [f"{share:.0%}" for share in (*shares, coverage([each for own in by_size for each in own]))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100, help="for each figure; the first row has ten times more")
    parser.add_argument("--only", choices=("sizes", "hazards", "panel", "prices"))
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    seeds = range(arguments.stations)
    columns = [*(f"{size:g} C" for size in SIZES), "0.5 C, 6 months", "0.5 C, 3 years", "Missed in silence", "Coverage"]
    with ProcessPoolExecutor(arguments.processes) as pool:

        def row(name: str, setting: Setting) -> list[str]:
            own = range(10 * len(seeds)) if setting is USUAL else seeds
            alarms = np.mean([*pool.map(partial(false_alarm, setting, None), own)], axis=0)[0]
            return [name, f"{alarms:.1%}", *_cells([[*pool.map(partial(with_step, setting, s), own)] for s in SIZES])]

        if arguments.only in (None, "sizes"):
            table(["Setting", "False alarms", *columns], (row(*each) for each in SETTINGS.items()))
        if arguments.only in (None, "hazards"):
            three = replace(USUAL, neighbours=(3, 5))
            rows = (
                [name, *(f"{n:.0%}" for n in np.mean([*pool.map(partial(false_alarm, three, hazard), seeds)], axis=0))]
                for name, hazard in HAZARDS.items()
            )
            table(["No step, but", "Break reported", "And not doubted"], rows)
        if arguments.only in (None, "panel"):
            networks = panel_networks()
            chosen = [networks[seed % len(networks)] for seed in seeds]
            outcomes = [[*pool.map(planted_in, chosen, [size] * len(seeds), seeds)] for size in SIZES]
            broken = sum(bool(answer.breaks) for answer in pool.map(breaks_of, networks))
            table(
                ["Real stations", "With a break already", *columns],
                [[str(len(networks)), str(broken), *_cells(outcomes)]],
            )
        if arguments.only in (None, "prices"):
            ranges = (np.quantile([*pool.map(partial(price_ratios, s), seeds)], [0.1, 0.9], axis=0) for s in SIZES[1:])
            rows = (
                [f"{size:g} C", *(f"{low:.2f} to {high:.2f}" for low, high in each.T)]
                for size, each in zip(SIZES[1:], ranges, strict=True)
            )
            table(["Step", "Unadjusted", "With the breaks found", "With the true step"], rows)


if __name__ == "__main__":
    main()
