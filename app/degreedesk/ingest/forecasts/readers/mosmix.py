"""Deutscher Wetterdienst's MOSMIX: KML with a placemark for each station."""

from dataclasses import dataclass, field
from datetime import datetime
from xml.parsers import expat

from pydantic import TypeAdapter

from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.forecasts.limits import MAX_STEPS, MAX_XML_MARKS
from degreedesk.ingest.forecasts.readers.provider import Moment, Steps, Timeline, unreadable, validated
from degreedesk.ingest.limits import too_large
from degreedesk.ingest.readings import Source, choose_station, shortlist
from degreedesk.ingest.record import TMAX, TMIN
from degreedesk.ingest.units.scales import KELVIN
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.ingest.words.numbers import parse_number
from degreedesk.schemas.stations.upload_options import UploadOptions

_MOMENTS: TypeAdapter[list[datetime]] = TypeAdapter(Steps[Moment])
_TEMPERATURE = "TTT"
# These are of the last twelve hours.
_EXTREMES, _HOURS = {"TX": TMAX, "TN": TMIN}, -12


@dataclass
class _Placemark:
    name: str = ""
    description: str = ""
    coordinates: str = ""
    values: dict[str, str] = field(default_factory=dict)


class _Document:
    """Keeps only the texts that are needed, and builds no tree."""

    def __init__(self, data: bytes) -> None:
        self.times: dict[str, list[str]] = {"IssueTime": [], "TimeStep": []}
        self.placemarks: list[_Placemark] = []
        self._text: list[str] = []
        self._element: str | None = None
        if data.count(b"<") + data.count(b"=") > MAX_XML_MARKS:
            raise too_large(f"The XML has more than {MAX_XML_MARKS:,} tags and attributes")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        try:
            parser.Parse(data, True)
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise unreadable(Provider.DWD, f"its XML is damaged or cut short: {quoted(str(error))}") from None

    def _refuse_doctype(self, *declaration: object) -> None:
        # Only there can entities be declared, which might expand without bound or name other files.
        raise unreadable(Provider.DWD, "it has a DOCTYPE, which MOSMIX has not")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        if _local(tag) == "Placemark":
            self.placemarks.append(_Placemark())
        elif _local(tag) == "Forecast":
            self._element = next((value for name, value in attributes.items() if _local(name) == "elementName"), None)

    def _end(self, tag: str) -> None:
        name, text = _local(tag), "".join(self._text).strip()
        self._text.clear()
        if name in self.times:
            self.times[name].append(text)
        elif self.placemarks and name in ("name", "description", "coordinates"):
            setattr(self.placemarks[-1], name, text[:200])
        elif self.placemarks and name == "value" and self._element in (_TEMPERATURE, *_EXTREMES):
            self.placemarks[-1].values[str(self._element)] = text


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def read_mosmix(data: bytes, options: UploadOptions, findings: Findings) -> list[Source]:
    document, wanted = _Document(data), options.source_station
    issued, moments = (validated(Provider.DWD, _MOMENTS, texts, f"{tag}.") for tag, texts in document.times.items())
    places = {place.name: place for place in document.placemarks}
    if not places:
        raise unreadable(Provider.DWD, "it holds no station")
    stations = shortlist(((id, place.description) for id, place in places.items()), wanted)
    place = places[choose_station(stations, wanted, len(places))]
    east = parse_number(place.coordinates.partition(",")[0])
    timeline = Timeline(moments, east[0] if east and abs(east[0]) <= 360 else None, options, findings)
    extremes = {
        element: timeline.periods(_values(place, name, len(moments)), KELVIN, _HOURS)
        for name, element in _EXTREMES.items()
        if name in place.values
    }
    days = timeline.days(_values(place, _TEMPERATURE, len(moments)), KELVIN, extremes)
    return [Source("dwd_mosmix", days, place.name, issued=issued[0] if issued else None, provider=Provider.DWD)]


def _values(place: _Placemark, name: str, count: int) -> list[float]:
    cells = place.values.get(name, "").split(maxsplit=MAX_STEPS)
    if len(cells) != count:
        raise unreadable(Provider.DWD, f"it has {len(cells):,} values of {name} for {count:,} times")
    values = []
    for cell in cells:
        if (parsed := parse_number(cell)) is None:
            raise unreadable(Provider.DWD, f"{quoted(cell)} in {name} is not a number")
        values.append(parsed[0])
    return values
