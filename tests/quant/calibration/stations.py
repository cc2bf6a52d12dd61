"""Stations to fit: the shared real ones, and simulated ones whose truth is known."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
from pydantic import TypeAdapter

from benchmarks.panel import read_series
from degreedesk.ingest.record import Record
from degreedesk.quant.calibration.options import Options
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import Parameters, SlowFactor
from degreedesk.quant.observations.series import DailySeries
from degreedesk.service.stations.service import create_station, store_observations

REAL = [
    "berlin_tempelhof",
    "chicago_ohare",
    "dublin",
    "london_heathrow",
    "madrid_barajas",
    "new_york_jfk",
    "paris_montsouris",
]
ORIGIN = PARIS.origin
# Its slow variance peaks in July, and cold is in July too.
SOUTHERN = replace(PARIS, alpha=(3.5,), beta=(7.0,), kappa=0.3, eta2=0.0, slow=SlowFactor(0.015, 2.0, (0.0,), (-1.5,)))
TROPICAL = Parameters(ORIGIN, 27, 5e-5, (0, 0.5), (0.8, 0), 0.6, 0.43, (), (), 50, 0, 0, SlowFactor(0.006, 0.2))


@cache
def real(shared, name):
    return read_series(shared / "stations" / "series" / f"{name}.csv")


@cache
def simulated(parameters=PARIS, years=41, seed=0):
    return simulate_series(parameters, ORIGIN, date(ORIGIN.year + years - 1, 12, 31), seed)


def with_gaps(series, share, seed=0):
    lost = np.random.default_rng(seed).random(len(series.values)) < share
    return DailySeries(series.start, np.where(lost, np.nan, series.values))


def station_with(client, series, station_id=None, midpoints=False):
    """The id of a station, new unless one is named, with these daily means laid over what it held."""
    with client.app.state.sessions.begin() as session:
        station_id = station_id or create_station(session, "Test").id
        days = {"tmax": series.values + 4, "tmin": series.values - 4} if midpoints else {"tavg": series.values}
        store_observations(session, station_id, Record.of(series.start, **days))
    return station_id


def options_of(**words):
    """With each choice as the API spells it."""
    return TypeAdapter(Options).validate_python(words)
