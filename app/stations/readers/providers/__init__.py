"""A small reader for each provider whose tables hold something that a header does not say."""

from app.stations.readers.general import Reader
from app.stations.readers.providers.aemet import Aemet
from app.stations.readers.providers.bom import Bom
from app.stations.readers.providers.cf6 import CF6
from app.stations.readers.providers.dwd import Dwd
from app.stations.readers.providers.ecad import Ecad
from app.stations.readers.providers.eccc import Eccc
from app.stations.readers.providers.fluxnet import Fluxnet
from app.stations.readers.providers.ghcn import ClimateDataOnline, GhcnAccess, GhcnLong
from app.stations.readers.providers.ghcnh import Ghcnh
from app.stations.readers.providers.gsod import GSOD_OP, Gsod
from app.stations.readers.providers.hadcet import HADCET_MATRIX, HadCet
from app.stations.readers.providers.hong_kong import HongKong
from app.stations.readers.providers.isd import ISD, ISD_LITE, Isd
from app.stations.readers.providers.jma import Jma
from app.stations.readers.providers.knmi import Knmi
from app.stations.readers.providers.lcd import Lcd
from app.stations.readers.providers.meteofrance import MeteoFrance
from app.stations.readers.providers.midas import Midas
from app.stations.readers.providers.nasa_power import NasaPower
from app.stations.readers.providers.open_meteo import OpenMeteo
from app.stations.readers.providers.rclimdex import RClimDex
from app.stations.readers.providers.smhi import Smhi
from app.stations.readers.providers.weewx import WeeWx
from app.stations.readers.table import Header

# The first that recognises a header reads it, and the general reader recognises any.
READERS = (
    Aemet(),
    Bom(),
    Dwd(),
    Ecad(),
    Eccc(),
    Fluxnet(),
    GhcnAccess(),
    ClimateDataOnline(),
    GhcnLong(),
    Ghcnh(),
    Gsod(),
    HadCet(),
    HongKong(),
    Isd(),
    Jma(),
    Knmi(),
    Lcd(),
    MeteoFrance(),
    Midas(),
    NasaPower(),
    OpenMeteo(),
    RClimDex(),
    Smhi(),
    WeeWx(),
    Reader(),
)
FIXED_FORMATS = (CF6, GSOD_OP, HADCET_MATRIX, ISD, ISD_LITE)


def reader_for(header: Header) -> Reader:
    return next(reader for reader in READERS if reader.recognises(header))
