"""A small reader for each provider whose tables hold something that a header does not say."""

from degreedesk.ingest.providers.aemet import Aemet
from degreedesk.ingest.providers.bom import Bom
from degreedesk.ingest.providers.cf6 import CF6
from degreedesk.ingest.providers.dwd import Dwd
from degreedesk.ingest.providers.ecad import Ecad
from degreedesk.ingest.providers.eccc import Eccc
from degreedesk.ingest.providers.fluxnet import Fluxnet
from degreedesk.ingest.providers.ghcn import ClimateDataOnline, GhcnAccess, GhcnLong
from degreedesk.ingest.providers.ghcnh import Ghcnh
from degreedesk.ingest.providers.gsod import GSOD_OP, Gsod
from degreedesk.ingest.providers.hadcet import HADCET_MATRIX, HadCet
from degreedesk.ingest.providers.hong_kong import HongKong
from degreedesk.ingest.providers.isd import ISD, ISD_LITE, Isd
from degreedesk.ingest.providers.jma import Jma
from degreedesk.ingest.providers.knmi import Knmi
from degreedesk.ingest.providers.lcd import Lcd
from degreedesk.ingest.providers.meteofrance import MeteoFrance
from degreedesk.ingest.providers.midas import Midas
from degreedesk.ingest.providers.nasa_power import NasaPower
from degreedesk.ingest.providers.open_meteo import OpenMeteo
from degreedesk.ingest.providers.rclimdex import RClimDex
from degreedesk.ingest.providers.smhi import Smhi
from degreedesk.ingest.providers.weewx import WeeWx
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header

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
