"""NOAA's Local Climatological Data: daily summaries among hourly reports, in either unit."""

from typing import ClassVar

from app.stations.readers.general import Reader
from app.stations.record import TAVG, TMAX, TMIN


class Lcd(Reader):
    format = "noaa_lcd"
    signature = ("dailymaximumdrybulbtemperature", "dailyminimumdrybulbtemperature")
    elements: ClassVar = {signature[0]: TMAX, signature[1]: TMIN, "dailyaveragedrybulbtemperature": TAVG}
    doubt_marks = ("s",)
