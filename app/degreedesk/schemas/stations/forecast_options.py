"""What a client can say about a forecast's upload."""

from typing import Annotated

from pydantic import StringConstraints

from degreedesk.schemas.base import Day, Text
from degreedesk.schemas.stations.upload_options import FileOptions, UploadOptions


class ForecastOptions(FileOptions):
    issued: Day | None = None
    """The day on which the forecast was made. Needed unless the file states it. Of a table's several, it picks one."""
    source: Annotated[Text, StringConstraints(strip_whitespace=True)] | None = None
    """Who made the forecast; by default the provider of a provider's file. The bias is learnt from forecasts of the
    same source alone, and having none is a source too."""
    issued_column: Text | None = None
    """The column of issue dates."""
    member_column: Text | None = None
    """The column that tells an ensemble's members apart."""
    check_values: bool = True
    """Refuse a forecast that is far from the station's own season, or has a step far from its neighbours, and leave
    out zeros that stand for missing values. With `false` it only gets a warning, and zeros are kept."""

    @property
    def for_readers(self) -> UploadOptions:
        """Without the checks for an instrument's faults, which would take a cold wave or a thaw out of a forecast."""
        shared = {name: getattr(self, name) for name in FileOptions.model_fields}
        return UploadOptions.model_construct(**shared, check_scale=False, check_values=False)
