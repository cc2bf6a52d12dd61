"""KNMI, daily and hourly. T10N is the minimum at 10 cm."""

from typing import ClassVar

from app.stations.readers.general import Reader
from app.stations.readers.zones import UTC
from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import TENTHS


class Knmi(Reader):
    format = "knmi"
    signature = ("stn", "yyyymmdd")
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tg": TAVG, "t": TAVG}
    scale = TENTHS
    clock = UTC
    has_instants = True
