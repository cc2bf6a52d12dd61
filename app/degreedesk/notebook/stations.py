"""A station from files or from pandas, through the readers and checks of an upload."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from degreedesk.ingest.intake import read_alone
from degreedesk.ingest.record import ELEMENTS
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.notebook.arguments import request_of, require
from degreedesk.notebook.reporting import DegreedeskError, refusals, warn_of
from degreedesk.notebook.sources import Source, as_query, files_of
from degreedesk.schemas.base import NoticeOut
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.schemas.stations.upload_report import UploadReport
from degreedesk.valuation.market import StationData


@dataclass(frozen=True, eq=False, repr=False)
class Station:
    """A station's observations, from `read_station`. `report` says how they were read."""

    id: str
    report: UploadReport
    _snapshot: Snapshot

    @property
    def warnings(self) -> list[NoticeOut]:
        return self.report.warnings

    def to_frame(self) -> pd.DataFrame:
        """`tmax`, `tmin`, `tavg` and the daily `mean`, in Celsius, on consecutive days. A gap is NaN.

        If any value is doubted, the column `doubted` names it, and a day that rests on it has no `mean`.
        The column `utc_day` names any value that is of a UTC day.
        """
        record = self._snapshot.record
        columns = dict(zip(ELEMENTS, record.values, strict=True)) | {"mean": record.means(self.report.daily_mean)}
        remarks = record.remarks(np.arange(len(record)))
        return pd.DataFrame({**columns, **remarks}, index=pd.DatetimeIndex(record.dates, name="date"))

    def __repr__(self) -> str:
        report, record = self.report, self._snapshot.record
        if not report.days:
            return f"<Station {self.id}: {' and '.join(self._snapshot.extremes)} from {record.start} to {record.end}>"
        return f"<Station {self.id}: {report.days:,} days from {report.first_date} to {report.last_date}>"


def read_station(source: Source, **options: Any) -> Station:
    """Read a provider's file, several files of one station, or a pandas series or frame.

    A series is indexed by date and holds daily means or hourly readings, unless it is named `tmax` or `tmin`. A frame
    may have all three. A station with one extreme alone serves the indices on that `element`.
    The options are those of an upload, such as `unit`, `source_station`, `date_order` and `tavg_column`.
    A day that a warning calls doubted counts as missing, unless `check_values=False` vouches for it.
    """
    with refusals():
        record, report = read_alone(files_of(source), request_of(UploadOptions, as_query(options)))
    snapshot = Snapshot(report.revision, record)
    if not (snapshot.readings or snapshot.extremes or snapshot.doubted):
        message = "No day is usable, since each maximum is below its minimum. Set `tmax_column` and `tmin_column`."
        raise DegreedeskError(message, "no_observations", "source")
    warn_of(report.warnings)
    # The same observations get the same id, by which a quote tells whether its calibration is of its station.
    digest = hashlib.sha256(f"{record.start}".encode() + record.observed.values.tobytes()).hexdigest()
    return Station(f"stn_{digest[:12]}", report, snapshot)


def data_of(station: Station) -> StationData:
    station = require(station, Station, "station", "the result of `read_station`")
    return station._snapshot.station_data(station.id)
