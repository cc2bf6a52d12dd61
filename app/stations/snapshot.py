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
        self.readings = {rule: readings for rule in DailyMean if (readings := record.readings(rule))}
        for values in (record.values, *(readings.series.values for readings in self.readings.values())):
            values.flags.writeable = False

    def station_data(self, station_id: str) -> StationData:
        return StationData(station_id, self.revision, self.default_rule, self.readings)
