"""Open-Meteo, daily and hourly. The unit is in each column's name."""

from app.stations.readers.general import Reader
from app.stations.readers.table import Header


class OpenMeteo(Reader):
    format = "open_meteo"

    def recognises(self, header: Header) -> bool:
        return "time" in header.keys and any(name.startswith("temperature2m") for name in header.keys)
