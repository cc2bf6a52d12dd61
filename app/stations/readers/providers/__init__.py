"""A small reader for each provider whose tables hold something that a header does not say."""

from app.stations.readers.general import Reader
from app.stations.readers.providers.aemet import Aemet
from app.stations.readers.providers.bom import Bom
from app.stations.readers.providers.dwd import Dwd
from app.stations.readers.providers.ecad import Ecad
from app.stations.readers.providers.eccc import Eccc
from app.stations.readers.providers.ghcn import ClimateDataOnline, GhcnAccess, GhcnLong
from app.stations.readers.providers.gsod import Gsod
from app.stations.readers.providers.jma import Jma
from app.stations.readers.providers.knmi import Knmi
from app.stations.readers.providers.lcd import Lcd
from app.stations.readers.providers.meteofrance import MeteoFrance
from app.stations.readers.providers.nasa_power import NasaPower
from app.stations.readers.providers.open_meteo import OpenMeteo
from app.stations.readers.providers.smhi import Smhi
from app.stations.readers.table import Header

# The first that recognises a header reads it, and the general reader recognises any.
READERS = (
    Aemet(),
    Bom(),
    Dwd(),
    Ecad(),
    Eccc(),
    GhcnAccess(),
    ClimateDataOnline(),
    GhcnLong(),
    Gsod(),
    Jma(),
    Knmi(),
    Lcd(),
    MeteoFrance(),
    NasaPower(),
    OpenMeteo(),
    Smhi(),
    Reader(),
)


def reader_for(header: Header) -> Reader:
    return next(reader for reader in READERS if reader.recognises(header))
