"""A column's usable values, still tied to their rows and times of day."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from degreedesk.ingest.hours.periods import Instants
from degreedesk.ingest.readings import Readings
from degreedesk.ingest.tables.column import Places
from degreedesk.ingest.tables.table import Table
from degreedesk.quant.numerics.arrays import Dates, Ints, Mask
from degreedesk.schemas.stations.upload_options import Stamp

# So many days show whether maxima are filed a day late.
DAYS_TO_TELL = 300


@dataclass(frozen=True, eq=False)
class Measure:
    readings: Readings
    # For each value, the minute of the day (negative if there is none) and its row in `table`.
    minutes: Ints
    rows: Places
    table: Table
    column: int
    # What the file says of this column's day, apart from the others'.
    stamp: Stamp | None = None

    @property
    def moments(self) -> Ints:
        """In order of time. 24:00 comes just before the next day's 00:00."""
        return self.readings.dates.view(np.int64) * 1441 + self.minutes

    @property
    def instants(self) -> Instants:
        return Instants.of(self.readings.dates, self.minutes, self.readings.values)

    def beside(self, column: int, parse: Callable[[str], Any], dtype: type) -> Any:
        """Another column's cell in each value's row."""
        return self.table.columns[column].map(parse, dtype)[self.rows]

    def where(self, keep: Mask | Ints) -> "Measure":
        if keep.dtype == bool and keep.all():
            return self
        readings = replace(self.readings, dates=self.readings.dates[keep], values=self.readings.values[keep])
        return replace(self, readings=readings, minutes=self.minutes[keep], rows=self.rows[keep])

    def at(self, dates: Dates, minutes: Ints) -> "Measure":
        return replace(self, readings=replace(self.readings, dates=dates), minutes=minutes)
