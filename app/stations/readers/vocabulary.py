"""What column names mean.

A name is a temperature only if it is made wholly of the words below. So `apparent_temperature_max`, `Max Dew Point`
and `soil_temp` are not, with no list of such decoys to keep complete.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import Scale, TemperatureUnit

_LONGEST_NAME = 120
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "ı": "i"})  # noqa: RUF001


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°")).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).translate(_PLAIN_LETTERS)


def key(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", _plain(name[:_LONGEST_NAME]))


def _keys(words: str) -> list[str]:
    return [key(word) for word in words.split()]


_TEMPERATURE, _FILLER = "temperature", "filler"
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
        _TEMPERATURE: """t tp temp tmp temps temperature temperatures temperatur temperatura temperatuur lämpötila
            teplota sicaklik tair ta tas drybulb 気温 气温 氣溫 温度 기온 температура""",
        _FILLER: """air luft lucht aire aria ar ilman daily day tages tag etmaal dygn dygns døgn journalière quotidienne
            diaria giornaliera 2m at of in the de del der du la l observed obs outdoor outside value wert p1d
            日 воздуха""",
    }.items()
    for word in _keys(words)
}
_CODES = {
    code: element
    for element, codes in {
        TMAX: "tx txk tmx tlmax tre200dx",
        TMIN: "tn tnk tlmin tre200dn",
        TAVG: "tg tm tmk tlmittel tre200d0 tre200h0 tre200s0",
    }.items()
    for code in _keys(codes)
}

# Each in order of preference.
DATE = _keys(
    """date datum fecha data dato päivämäärä tarih дата 年月日 日付 日期 날짜 일시 年月日時 日時 localdate obsdate
    observationdate datetime timestamp referencetimestamp referencetime validdate valid yyyymmdd messdatum day tag jour
    dia dag time zeit tid from dt ds"""
)
TIME = _keys("time hour hr hh uhrzeit zeit stunde heure hora ora uur tijd tid klo aika hhmm 時")
YEAR = _keys("year yr yyyy jahr année an año anno jaar år vuosi rok год 年")
MONTH = _keys("month mo mon mm m monat mois mes mese maand månad måned kuukausi kk miesiąc месяц 月")
DAY = _keys("day dy dd da d tag jour día giorno dag päivä pv dzień день 日")
DAY_OF_YEAR = _keys("doy yday dayofyear")
STATION = _keys(
    """stationid stationsid stationnumber stationno stationcode stationabbr stationlocation staid stn stnid station
    stasjon sourceid siteid srcid locationid wmoid icao estación estação stazione indicativo 지점"""
)
STATION_NAME = _keys(
    """stationname stationsname observationstation havaintoasema nomusuel name navn nombre city cityname location
    locationname site ort stadt ville ciudad"""
)
ELEMENT = _keys("element elementid datatype parameter parameterid variable")
VALUE = _keys("value datavalue wert valeur valor")

_TENTHS = re.compile(r"(?<![\d.])0[.,]1(?!\d)|1/10|tenths?|zehntel|dixiemes?")
_DEGREES = r"(?:°|deg(?:rees?|res?)?|grad(?:os|en|er|i)?)"
_TENTHS_OF_DEGREES = re.compile(rf"(?:{_TENTHS.pattern})(?:\W|of|de|a)*(?:{_DEGREES}|celsius|fahrenheit|kelvin)")
_UNIT_WORD = re.compile(rf"(?:{_DEGREES}[\s_.]*)?(celsius|celcius|centigrade|fahrenheit|kelvin)")
_UNIT_SIGN = re.compile(rf"{_DEGREES}[\s_.]*([cfk])(?![a-z])")
_UNIT_LETTER = re.compile(r"(?<=[\W_])o?([cfk])[\W_]*$")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_FLAG = re.compile(r"flag|qual|kvalit|attributes|^qc|qc$|^q$")


@dataclass(frozen=True)
class Meaning:
    element: int
    # A name that says both "temperature" and which one is taken before a bare `max` or `temp`.
    explicit: bool
    scale: Scale | None


def stated_scale(text: str) -> Scale | None:
    """The unit that a text spells out, if it spells out only one."""
    plain = _plain(text)
    letters = {word[0] for word in _UNIT_WORD.findall(plain) + _UNIT_SIGN.findall(plain)}
    if len(letters) != 1:
        return None
    return Scale(TemperatureUnit(letters.pop().upper()), bool(_TENTHS_OF_DEGREES.search(plain)))


@lru_cache(maxsize=4096)
def _split_unit(name: str) -> tuple[str, Scale | None]:
    plain = _plain(name)
    tenths = bool(_TENTHS.search(plain))
    plain = _TENTHS.sub(" ", plain)
    for pattern in (_UNIT_WORD, _UNIT_SIGN, _UNIT_LETTER):
        if found := pattern.search(plain):
            return key(pattern.sub("", plain)), Scale(TemperatureUnit(found[1][0].upper()), tenths)
    plain = key(re.sub(rf"\b{_DEGREES}\b", "", plain))
    # Written together, as in `maxtempC` or `tmpf`.
    if plain.endswith(("c", "f", "k")) and len(plain) > 3 and _words(plain[:-1]):
        return plain[:-1], Scale(TemperatureUnit(plain[-1].upper()), tenths)
    return plain, Scale(TemperatureUnit.C, tenths=True) if tenths else None


def header_scale(name: str) -> Scale | None:
    return _split_unit(name[:_LONGEST_NAME])[1]


def meaning(name: str) -> Meaning | None:
    """None unless the name is that of an air temperature."""
    plain, scale = _split_unit(name[:_LONGEST_NAME])
    if plain in _CODES:
        return Meaning(_CODES[plain], True, scale)
    words = _words(plain) or frozenset()
    elements = [word for word in words if isinstance(word, int)]
    if len(elements) == 1:
        return Meaning(elements[0], _TEMPERATURE in words, scale)
    # `Tag` or `data` can be spelt from the short words, and `temps` is French for time.
    if not elements and _TEMPERATURE in words and plain not in ("temps", *DATE):
        return Meaning(TAVG, False, scale)
    return None


@lru_cache(maxsize=4096)
def _words(plain: str) -> frozenset[object] | None:
    """The meanings of the words that `plain` is made of, longest first; None if any part is not one."""
    if not plain:
        return frozenset()
    for length in range(min(len(plain), 14), 0, -1):
        if plain[:length] in _WORDS and (rest := _words(plain[length:])) is not None:
            return rest | {_WORDS[plain[:length]]}
    return None


def bare_key(name: str) -> str:
    """Also without a remark, as in `Date (YYYY-MM-DD)` or `time_utc`."""
    return re.sub(r"(?<=...)(utc|gmt|lst|local|iso)$", "", key(_BRACKETS.sub("", name[:_LONGEST_NAME])))


def is_flag(name: str) -> bool:
    return bool(_FLAG.search(key(name))) or bool(re.search(r"^q_|_q$", name.strip().lower()))
