"""A small reader for each provider whose tables hold something that a header does not say."""

from degreedesk.ingest.providers import europe, hadcet, jma, midas, pacific, worldwide
from degreedesk.ingest.providers.noaa import cf6, ghcn, gsod, isd, lcd
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header

# The first that recognises a header reads it, and the general reader recognises any.
READERS = (
    europe.Aemet(),
    pacific.Bom(),
    europe.Dwd(),
    europe.Ecad(),
    pacific.Eccc(),
    worldwide.Fluxnet(),
    ghcn.GhcnAccess(),
    ghcn.ClimateDataOnline(),
    ghcn.GhcnLong(),
    isd.Ghcnh(),
    gsod.Gsod(),
    hadcet.HadCet(),
    pacific.HongKong(),
    isd.Isd(),
    jma.Jma(),
    europe.Knmi(),
    lcd.Lcd(),
    europe.MeteoFrance(),
    midas.Midas(),
    worldwide.NasaPower(),
    worldwide.OpenMeteo(),
    worldwide.RClimDex(),
    europe.Smhi(),
    worldwide.WeeWx(),
    Reader(),
)
FIXED_FORMATS = (cf6.CF6, gsod.GSOD_OP, hadcet.HADCET_MATRIX, isd.ISD, isd.ISD_LITE)


def reader_for(header: Header) -> Reader:
    return next(reader for reader in READERS if reader.recognises(header))
