"""Prices temperature derivatives with no server or database, and with the service's figures and warnings.

    station = degreedesk.read_station("station.csv", unit="C")
    year = datetime.date.today().year + 1
    january = degreedesk.Index("HDD", f"{year}-01-01", f"{year}-01-31", base=18)
    degreedesk.quote(degreedesk.calibrate(station), january, degreedesk.Payoff("call", strike_quantile=0.9))

The names here are kept from release to release. The submodules are internal.
"""

import lazy_loader

__version__ = "1.2.0"

# The names of __init__.pyi, on first use: the command answers --help, and sets up NumPy, before importing that.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
