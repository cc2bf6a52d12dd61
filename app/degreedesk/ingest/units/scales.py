"""The units that temperatures are written in."""

from collections.abc import Iterable
from dataclasses import dataclass

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.schemas.stations.upload_options import TemperatureUnit

# Just outside the world's records, -89.2 and 56.7.
COLDEST, HOTTEST = -90.0, 58.0


# A station's usual unit is that of this many.
LATEST_UPLOADS = 3


def common_unit(units: Iterable[str]) -> TemperatureUnit | None:
    """None unless there are some, and they agree."""
    distinct = set(units)
    return TemperatureUnit(distinct.pop()) if len(distinct) == 1 else None


_NAMES = {"C": "degrees Celsius", "F": "degrees Fahrenheit", "K": "kelvin"}
_FREEZING = {"C": 0.0, "F": 32.0, "K": 273.15}


@dataclass(frozen=True)
class Scale:
    """A unit, in whole degrees or in tenths."""

    unit: TemperatureUnit
    tenths: bool = False

    def __str__(self) -> str:
        return "tenths of " * self.tenths + _NAMES[self.unit]

    @property
    def _degree(self) -> float:
        return 1.8 if self.unit == TemperatureUnit.F else 1.0

    def to_celsius(self, values: Floats) -> Floats:
        return ((values / 10 if self.tenths else values) - _FREEZING[self.unit]) / self._degree

    def from_celsius(self, celsius: Floats) -> Floats:
        return (celsius * self._degree + _FREEZING[self.unit]) * (10 if self.tenths else 1)


CELSIUS, FAHRENHEIT, KELVIN = (Scale(unit) for unit in TemperatureUnit)
TENTHS = Scale(TemperatureUnit.C, tenths=True)
USUAL_SCALES = (CELSIUS, FAHRENHEIT, KELVIN, TENTHS)
