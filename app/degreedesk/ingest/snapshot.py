"""A station as one revision left it."""

from degreedesk.ingest.record import TAVG, TMAX, TMIN, Record
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.resolution import Readings
from degreedesk.valuation.market import StationData

_MADE_OF: dict[DailyMean | Element, tuple[int, ...]] = {
    DailyMean.MIDPOINT: (TMAX, TMIN),
    DailyMean.REPORTED: (TAVG,),
    Element.TMAX: (TMAX,),
    Element.TMIN: (TMIN,),
}


class Snapshot:
    """One revision's record and its series of each element. Requests share it, so its arrays are read-only."""

    def __init__(self, revision: int, record: Record) -> None:
        self.revision = revision
        self.record = record
        self.default_rule = record.default_rule
        observed = record.observed  # once, so that the series are views of one array
        self.readings = {rule: readings for rule in DailyMean if (readings := observed.readings(rule))}
        self.extremes = {
            element: Readings(series, series.values[None])
            for element in (Element.TMAX, Element.TMIN)
            if (series := observed.extremes(element))
        }
        self.doubted, self.utc_days = (
            {name: days for name, parts in _MADE_OF.items() if len(days := record.days_with(chosen, *parts))}
            for chosen in (record.doubted, record.of_utc_days)
        )
        record.values.flags.writeable = record.marks.flags.writeable = False
        for days in (*self.doubted.values(), *self.utc_days.values()):
            days.flags.writeable = False
        for readings in (*self.readings.values(), *self.extremes.values()):
            readings.series.values.flags.writeable = False

    def station_data(self, station_id: str, has_forecasts: bool = False) -> StationData:
        return StationData(
            station_id,
            self.revision,
            self.default_rule,
            self.readings,
            self.extremes,
            self.doubted,
            has_forecasts,
            self.utc_days,
            len(self.record),
        )
