from .notebook.breaks import find_breaks as find_breaks
from .notebook.forecasts import Forecast as Forecast
from .notebook.forecasts import read_forecast as read_forecast
from .notebook.pricing import calibrate as calibrate
from .notebook.pricing import observed_index as observed_index
from .notebook.pricing import quote as quote
from .notebook.reporting import DegreedeskError as DegreedeskError
from .notebook.reporting import DegreedeskWarning as DegreedeskWarning
from .notebook.results import Breaks as Breaks
from .notebook.results import Calibration as Calibration
from .notebook.results import ObservedIndex as ObservedIndex
from .notebook.results import Quote as Quote
from .notebook.stations import Station as Station
from .notebook.stations import read_station as read_station
from .notebook.terms import Index as Index
from .notebook.terms import Payoff as Payoff

__version__: str
