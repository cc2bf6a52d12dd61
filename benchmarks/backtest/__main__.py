"""The report card, on every station of the panel: `make backtest`."""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path

import pandas as pd

from benchmarks.backtest import baskets, forecasts, stations
from benchmarks.backtest.card import print_card
from benchmarks.backtest.forecasters import LEADS, SOON, Row
from benchmarks.backtest.picture import picture
from benchmarks.panel import PANEL
from degreedesk.quant.numerics.threads import set_threads

Task = tuple[Callable[[], list[Row]], Row]  # the work, and what its rows have in common


def _stations() -> Iterator[tuple[Path, Row]]:
    """The model's constants were chosen on every second one, from the first."""
    for place, station in enumerate(pd.read_csv(PANEL / "index.csv").itertuples()):
        region = "US" if station.country == "US" else "Other"
        yield PANEL / station.file, {"region": region, "half": "Held out" if place % 2 else "Chosen on"}


def _covers() -> Iterator[Task]:
    for path, labels in _stations():
        yield from ((partial(stations.covers, path, each), labels | {"horizon": each}) for each in LEADS)
    for region in baskets.REGIONS:
        yield from ((partial(baskets.covers, region, each), {"region": region, "horizon": each}) for each in LEADS)
    yield from ((partial(forecasts.covers, each), {"region": "US", "horizon": SOON}) for each in forecasts.COVERS)


def _run(task: Task) -> list[Row]:
    return [row | task[1] for row in task[0]()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, help="where to write it, such as docs/methods/backtest.svg")
    parser.add_argument("--cases", type=Path, help="a CSV file for every forecaster's score on every cover")
    parser.add_argument("--processes", type=int, help="by default, one a core")
    arguments = parser.parse_args()
    if not PANEL.exists():
        parser.error(f"the stations are not at {PANEL}")
    tails = [(partial(stations.tail_days, path), labels) for path, labels in _stations()]
    with ProcessPoolExecutor(arguments.processes, initializer=set_threads, initargs=(1,)) as pool:
        # Three at a time, so that a station's horizons share its fits.
        covers, days = (pd.DataFrame(chain(*pool.map(_run, each, chunksize=len(LEADS)))) for each in (_covers(), tails))
    if arguments.cases:
        covers.to_csv(arguments.cases, index=False)
    print_card(covers, days)
    if arguments.picture:
        arguments.picture.write_text(picture(covers))


if __name__ == "__main__":
    main()
