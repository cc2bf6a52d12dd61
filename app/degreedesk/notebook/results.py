"""The API's answers, each printing its headline figures instead of its thousands."""

from collections.abc import Iterator
from typing import Any, ClassVar

from pydantic import PrivateAttr

from degreedesk.notebook.stations import Station
from degreedesk.schemas.base import Schema
from degreedesk.schemas.calibrations.sets import ParameterSetOut
from degreedesk.schemas.contracts.index import IndexValueOut
from degreedesk.schemas.pricing.quotes import QuoteOut
from degreedesk.schemas.stations.breaks import BreaksOut


class _Brief(Schema):
    _headline: ClassVar[tuple[str, ...]]

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        for name in self._headline:
            if (value := getattr(self, name)) is not None:
                yield name, value if isinstance(value, float | int | list) else str(value)
        yield "warnings", [warning.code for warning in vars(self)["warnings"]]


class Calibration(_Brief, ParameterSetOut):
    """A fitted model, with the fields of the API's parameter set: `parameters`, `diagnostics` and the rest."""

    _headline = ("model", "start", "end")
    _station: Station = PrivateAttr()

    @property
    def station(self) -> Station:
        """The station that was fitted."""
        return self._station


class Quote(_Brief, QuoteOut):
    """A price, with the fields of the API's quote: `expected_payoff`, `risk`, `premium`, `history` and the rest."""

    _headline = ("expected_payoff", "standard_error", "strike", "lower_strike", "upper_strike", "valuation_date")


class ObservedIndex(_Brief, IndexValueOut):
    """An index as it fell: its `value` in points, and each day in `daily`."""

    _headline = ("value", "days")


class Breaks(_Brief, BreaksOut):
    """A station's `breaks`, with what each of its `neighbours` says of them."""

    _headline = ("breaks", "detectable_size", "start", "end")
