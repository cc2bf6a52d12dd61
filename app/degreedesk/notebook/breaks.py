"""Finding where a station moved, by the code that the service runs."""

from collections.abc import Sequence
from typing import Any

from degreedesk.notebook.arguments import request_of
from degreedesk.notebook.reporting import DegreedeskError, refusals, warn_of
from degreedesk.notebook.results import Breaks
from degreedesk.notebook.stations import Station, data_of
from degreedesk.schemas.stations.breaks import MOST_NEIGHBOURS, BreaksQuery
from degreedesk.valuation.breaks.search import station_breaks


def find_breaks(station: Station, neighbours: Sequence[Station], **options: Any) -> Breaks:
    """The steps in a station's level that its neighbours do not share. `calibrate` takes `breaks` as `adjustments`.

    The options are the API's: `start`, `end`, `element` and `daily_mean`.
    """
    listed = isinstance(neighbours, Sequence) and all(isinstance(each, Station) for each in neighbours)
    if not (listed and 1 <= len(neighbours) <= MOST_NEIGHBOURS):
        raise DegreedeskError(f"Give a list of 1 to {MOST_NEIGHBOURS} results of `read_station`.", field="neighbours")
    query = request_of(BreaksQuery, options, neighbour=[each.id for each in neighbours])
    with refusals():
        answer = station_breaks(query, data_of(station), [data_of(each) for each in neighbours])
    warn_of(answer.warnings)
    return Breaks(**dict(answer))
