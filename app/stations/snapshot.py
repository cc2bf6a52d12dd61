"""A station as one revision left it."""

from app.quant.series import DailyMean
from app.stations.record import Record
from app.valuation.market import StationData


class Snapshot:
    """One revision's record and its series under each rule. Requests share it, so its arrays are read-only."""

    def __init__(self, revision: int, record: Record) -> None:
        self.revision = revision
        self.record = record
        self.default_rule = record.default_rule
        self.series = {rule: series for rule in DailyMean if (series := record.series(rule))}
        for values in (record.values, *(series.values for series in self.series.values())):
            values.flags.writeable = False

    def station_data(self, station_id: str) -> StationData:
        return StationData(station_id, self.revision, self.default_rule, self.series)
