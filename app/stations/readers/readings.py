"""What every reader gives."""

from dataclasses import dataclass, field

from app.errors import InvalidError
from app.quant.arrays import Dates, Floats
from app.stations.findings import listed
from app.stations.units import Scale


@dataclass(frozen=True, eq=False)
class Readings:
    """Values of one element as written, in any order and perhaps with a date twice. None is NaN."""

    element: int
    dates: Dates
    values: Floats
    scale: Scale | None
    from_hours: bool = False


@dataclass
class Source:
    """One file or sheet."""

    format: str
    readings: list[Readings]
    columns: dict[str, str] = field(default_factory=dict)
    station: str | None = None
    name: str | None = None
    scale_from_format: bool = True


class NoTableError(InvalidError):
    """Not a table of temperatures. An archive or a workbook may hold such things beside its data."""


class OtherStationError(InvalidError):
    """The file lacks the station asked for, which another file of the upload may hold."""


def choose_station(stations: dict[str, str], wanted: str | None) -> str:
    """One of the ids of `stations`, which maps them to names."""
    choices = listed([f"{id[:40]} ({name[:40]})" if name else id[:40] for id, name in stations.items()], 100)
    if wanted is None:
        matches = list(stations)
    else:
        matches = [id for id in stations if same_station(id, wanted)]
        matches = matches or [id for id, name in stations.items() if same_station(name, wanted)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        detail = f"The upload holds {len(stations):,} stations. Set `source_station` to one of: {choices}."
        raise InvalidError("several_stations", detail, "source_station")
    detail = f"There is no station {wanted!r} in the upload. Set `source_station` to one of: {choices}."
    raise OtherStationError("unknown_source_station", detail, "source_station")


def same_station(first: str, second: str) -> bool:
    # Spreadsheets drop the zeros in front of a number.
    return first.strip().lstrip("0").casefold() == second.strip().lstrip("0").casefold()
