"""NOAA's Global Surface Summary of the Day."""

from typing import ClassVar

from app.stations.readers.general import Reader
from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import FAHRENHEIT


class Gsod(Reader):
    format = "noaa_gsod"
    signature = ("temp", "max", "min", "frshtt")
    elements: ClassVar = {"max": TMAX, "min": TMIN, "temp": TAVG}
    scale = FAHRENHEIT
