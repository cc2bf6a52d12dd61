"""KNMI, daily and hourly. T10N is the minimum at 10 cm."""

from typing import ClassVar

from degreedesk.ingest.dates.zones import UTC
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.units.scales import TENTHS


class Knmi(Reader):
    format = "knmi"
    signature = ("stn", "yyyymmdd")
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tg": TAVG, "t": TAVG}
    scale = TENTHS
    clock = UTC
    has_instants = True
