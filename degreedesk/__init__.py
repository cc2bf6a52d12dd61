"""Prices temperature derivatives with no server or database, and with the service's figures and warnings.

    station = degreedesk.read_station("station.csv", unit="C")
    year = datetime.date.today().year + 1
    january = degreedesk.Index("HDD", f"{year}-01-01", f"{year}-01-31", base=18)
    degreedesk.quote(degreedesk.calibrate(station), january, degreedesk.Payoff("call", strike_quantile=0.9))

The names here are kept from release to release. All that is under `app` is internal.
"""

import degreedesk_launcher

degreedesk_launcher.require_own_app()

from app import __version__
from app.notebook.breaks import find_breaks
from app.notebook.forecasts import Forecast, read_forecast
from app.notebook.pricing import calibrate, observed_index, quote
from app.notebook.reporting import DegreedeskError, DegreedeskWarning
from app.notebook.results import Breaks, Calibration, ObservedIndex, Quote
from app.notebook.stations import Station, read_station
from app.notebook.terms import Index, Payoff

__all__ = [
    "Breaks",
    "Calibration",
    "DegreedeskError",
    "DegreedeskWarning",
    "Forecast",
    "Index",
    "ObservedIndex",
    "Payoff",
    "Quote",
    "Station",
    "__version__",
    "calibrate",
    "find_breaks",
    "observed_index",
    "quote",
    "read_forecast",
    "read_station",
]
