"""What column names mean.

A name is a temperature only if it is made wholly of the words below. So `apparent_temperature_max`, `Max Dew Point`
and `inTemp` are not, with no list of such decoys to keep complete.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from degreedesk.ingest.dates.counted_dates import NAMES_OF_YYDDD
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.units.scales import Scale
from degreedesk.ingest.words.spelling import key, keys, plain, spaced
from degreedesk.ingest.words.unit_clues import UnitClue, split_unit, suffix_clue
from degreedesk.schemas.stations.upload_options import Stamp, TemperatureUnit

_TEMPERATURE, _FILLER, _INSTANT = "temperature", "filler", "instant"
_WORDS: dict[str, object] = {
    word: meaning
    for meaning, words in {
        TMAX: """max maxi maximum maxima maximal maximale maximo maximums maks maksimum maksimums maksimi maksymalna
            maximalni massima high highest hi höchst höchste hoechst hoogste högsta høyeste højeste ylin
            最高 최고 макс максимальная""",
        TMIN: """min mini minimum minima minimal minimale minimo minimums minimi minimalna minimalni low lowest lo
            tiefst tiefste laagste lägsta laveste alin 最低 최저 мин минимальная""",
        TAVG: """mean avg ave average mittel mittlere mittelwert durchschnitt durchschnitts moy moyenne med media medio
            gem gemiddelde medel middel keski średnia průměrná ortalama 平均 평균 средняя""",
        _TEMPERATURE: """t tt ttt tp temp tmp temps temperature temperatures temperatur temperatura temperatuur
            lämpötila teplota sicaklik tair ta tas drybulb 気温 气温 氣溫 温度 기온 температура""",
        _FILLER: """air luft lucht aire delair aria ilman daily day tages tag etmaal dygn dygns døgn
            journalière quotidienne diaria giornaliera 2m observed obs out outdoor outside außen ambient
            value wert p1d 日 воздуха actual measured hourly horaria horaire aut""",
        _INSTANT: "smp sample ins inst instant instantanea",
    }.items()
    for word in keys(words)
}
# These count only between other words: `delta` is not "del ta".
_PARTICLES = keys("at of the de del der du do la l ar")
# Alone, these are as often the time, the total precipitation or the warmth of the daytime.
_TOO_SHORT, _NOT_TEMPERATURES = ("t", "tm", "tg"), ("tp", "temps", "daytemp", "tempday", "daytemperature")
_CODES = {
    code: element
    for element, codes in {
        TMAX: "tx txk tmx mx2t tlmax tre200dx tre200hx",
        TMIN: "tn tnk mn2t tlmin tre200dn tre200hn",
        TAVG: "tg tm tmk tlmittel tre200d0 tre200h0 tre200s0",
    }.items()
    for code in keys(codes)
}

# Words for one thing that come in several, and what stands for them.
_PHRASES = (
    (re.compile(r"dry bulb|bulbo seco"), "drybulb"),
    (re.compile(r"(?:\bin )?\b(?:1 5 ?m|150 ?cm|200 ?cm)\b|(?:\bin )?2 ?m\b"), "2m"),
    (re.compile(r"\b(?:na|en la) hora ant\w*|\b(?:in |of )?(?:the )?(?:last|past|previous) hour\b|\bin the "), ""),
)
_FROM_MORNING = re.compile(
    r"(?:in )?(?:the )?24 ?h\w* (?:(after|from|starting)|before|to|ending) (?:at )?(?:[5-9]|10) ?am(?: local time)?"
)
# A unit's letter in a logger's name, as in `AirTC_Avg`.
_LETTER_BEFORE_STATISTIC = re.compile(r"(.*(?: |air ?t|temp|tair))([cf])((?: (?:avg|mean|max|min|smp))*)")

# Each in order of preference.
DATE = (
    keys(
        """date datum fecha data dato päivämäärä tarih дата 年月日 日付 日期 날짜 일시 年月日時 日時 localdate obsdate
    observationdate datetime timestamp referencetimestamp referencetime validdate validtime valid yyyymmdd messdatum day
    tag jour dia dag time zeit tid from dt ds timestampstart periodstart starttime startdate unixtime
    unixtimestamp epoch"""
    )
    + NAMES_OF_YYDDD
)
HOUR = keys("hour hr hh stunde heure hora ora uur 時")
TIME = [*keys("time uhrzeit zeit"), *HOUR, *keys("tijd tid klo aika hhmm")]
MINUTE = keys("minute minutes min mi mn 分")
YEAR = keys("year yr yyyy yy jahr année an año anno jaar år vuosi rok год 年")
MONTH = keys("month mo mon mnth mth mm m monat mois mes mese maand månad måned kuukausi kk miesiąc месяц 月")
DAY = keys("day dy dd da d tag jour día giorno dag päivä pv dzień день 日")
DAY_OF_YEAR = keys("doy yday dayofyear dayofyr yearday jday julian julianday ddd dayno daynumber")
STATION = keys(
    """stationid stationsid stationnumber stationno stationcode stationabbr stationlocation staid stn stnid station
    stasjon sourceid siteid srcid locationid wmoid icao estación estação stazione indicativo 지점"""
)
STATION_NAME = keys(
    """stationname stationsname observationstation havaintoasema nomusuel name navn nombre city cityname location
    locationname site ort stadt ville ciudad"""
)
ELEMENT = keys("element elementid datatype parameter parameterid variable")
VALUE = keys("value datavalue wert valeur valor")
ISSUED = keys(
    """issued issue issuedate issuetime issuedatetime issuedat issuedon issueddate dateissued issuancetime run rundate
    runtime modelrun init initdate inittime initialtime basetime forecastreferencetime"""
)
ENSEMBLE_MEMBER = keys("ensemblemember ensmember ensemble realization realisation perturbation")

_FLAG = re.compile(r"flag|qual|kvalit|attributes|^qc|qc$|^q$")
_END = re.compile(
    r"\b(end|ends|ending|ended|ende|fin|bis|till|until)\b|^to\b|\bto$|end(time|date)|(period|time|date)end"
)
_END_IN_TITLE = re.compile(r"24.?h\w* (period )?(ending|(up )?to)\b|end of (the |each )?(day|period|interval)")
_NOT_AIR = (
    r"\b(soil|ground|grass|water|sea|lake|river|road|leaf|canopy|dew|wet|indoor|inside|room|panel|logger|apparent|boden"
    r"|wasser)\W*(?:surface|point|bulb|min\w*|air)?\W*"
)
_OTHER_TEMPERATURE = re.compile(rf"{_NOT_AIR}t(?:emp|\b|_)")
_OTHER_LABEL = re.compile(rf"\W*{_NOT_AIR}(?:t|temp\w*)?[\W\d]*(?:cm|m|in)?\W*")
_OTHER_QUANTITY = re.compile(r"\b(rain|precip|wind|gust|humid|pressure|dew|price)")


@dataclass(frozen=True)
class Meaning:
    """`max` says which element it is and `temp` that it is a temperature. `tmax` says both."""

    element: int
    says_element: bool
    says_temperature: bool
    # A reading at one moment, as a logger's `Smp` is.
    is_instant: bool = False

    @property
    def explicit(self) -> bool:
        return self.says_element and self.says_temperature


@lru_cache(maxsize=4096)
def _split_unit(name: str) -> tuple[str, UnitClue | None]:
    text, clue = split_unit(name)
    text = " ".join(re.findall(r"\w+", text))
    if found := _LETTER_BEFORE_STATISTIC.fullmatch(text):
        return found[1] + found[3], clue or suffix_clue(Scale(TemperatureUnit(found[2].upper())))
    # Written together, as in `maxtempc` or `tmpf`.
    if not clue and text.endswith(("c", "f", "k")) and len(text) > 3 and _words(text[:-1]):
        return text[:-1], suffix_clue(Scale(TemperatureUnit(text[-1].upper())))
    return text, clue


def name_clue(name: str) -> UnitClue | None:
    return _split_unit(name)[1]


def meaning(name: str) -> Meaning | None:
    """None unless the name may be that of an air temperature."""
    text = _FROM_MORNING.sub("", _split_unit(name)[0]) if "%" not in name else ""
    code = key(text)
    if code in _CODES:
        return Meaning(_CODES[code], True, code not in _TOO_SHORT)
    words = _words(text)
    elements = [word for word in words if isinstance(word, int)]
    if len(elements) == 1:
        return Meaning(elements[0], True, _TEMPERATURE in words)
    if not elements and _TEMPERATURE in words and code not in _NOT_TEMPERATURES:
        return Meaning(TAVG, False, code not in _TOO_SHORT, _INSTANT in words)
    return None


def _words(text: str) -> frozenset[object]:
    """The meanings of the words that `text` is made of; empty if any part is not one."""
    for phrase, word in _PHRASES:
        text = phrase.sub(word, text)
    tokens = [token for token in text.split() if token not in _PARTICLES]
    found = [_glued(token) for token in tokens]
    # Three letters are one word or none: `lot` is no low temperature.
    spelt = any(re.fullmatch("[a-z]{1,3}", token) and token not in _WORDS for token in tokens)
    return frozenset() if spelt or None in found else frozenset().union(*filter(None, found))


@lru_cache(maxsize=4096)
def _glued(token: str) -> frozenset[object] | None:
    """The meanings of the words that are written together in `token`, longest first."""
    if not token:
        return frozenset()
    for length in range(min(len(token), 14), 0, -1):
        if token[:length] in _WORDS and (rest := _glued(token[length:])) is not None:
            return rest | {_WORDS[token[:length]]}
    return None


def is_flag(name: str) -> bool:
    return bool(_FLAG.search(key(name))) or bool(re.search(r"^q_|_q$", name.strip().lower()))


def names_an_end(name: str, title: str) -> bool:
    """Whether a column's name, or the title, says that rows are stamped with the end of their period."""
    return bool(_END.search(spaced(name)) or _END_IN_TITLE.search(plain(title)))


def are_hours_in_utc(names: list[str]) -> bool:
    """Whether the keys are those of MeteoSwiss's or Meteostat's hours, which do not name their zone."""
    return any(re.fullmatch(r"tre200[hs].", name) for name in names) or {"hour", "temp", "tempsource"} <= set(names)


def stamp_in_name(name: str) -> Stamp | None:
    """From such as "Maximum in 24 hours after 9am"."""
    found = _FROM_MORNING.search(_split_unit(name)[0])
    return None if not found else "morning_start" if found[1] else "morning_end"


def labels_another_subject(label: str) -> bool:
    """For what stands over a name, as `Soil` may over `Max`."""
    return _OTHER_LABEL.fullmatch(split_unit(label)[0]) is not None


def other_subject(title: str, names: list[str], says_temperature: bool) -> str | None:
    """What a title says that its table is of, if that is not the air's temperature and no column is named for it."""
    title, columns = plain(title), plain(" ".join(names))
    subjects = _OTHER_TEMPERATURE.findall(title)
    if title.count("temp") > len(subjects):
        return None
    subjects += [] if says_temperature else _OTHER_QUANTITY.findall(title)
    return next((subject for subject in subjects if subject not in columns), None)
