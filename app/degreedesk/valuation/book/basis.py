"""What a valuation keeps of its scenarios, for the quotes that come after it."""

from dataclasses import asdict, dataclass, fields
from datetime import date, datetime

from pydantic import Field

from degreedesk.quant.engines.joint.dependence import Dependence
from degreedesk.quant.engines.joint.payouts import Payouts
from degreedesk.quant.engines.joint.scenarios import SCHEME
from degreedesk.quant.numerics.arrays import packed, unpacked
from degreedesk.schemas.base import Answer
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.dependence import Source

MEGABYTES_A_SCENARIO = 2e-4  # while risk is measured on it


class BookBasis(Answer):
    """What a valuation's scenarios were drawn on. `revisions`, `forecasts` and `open_from` are by station.

    `forecast_ends` has the last day of each forecast that was used, and `open_from` the first that a position has open.
    `currencies` are those that the book can be in, if it names none.
    """

    scheme: int = SCHEME
    currency: str | None
    seed: int
    scenarios: int
    sources: list[Source]
    revisions: dict[str, int]
    forecasts: dict[str, str]
    forecast_ends: dict[str, date] = Field(default={})
    open_from: dict[str, date] = Field(default={})
    currencies: tuple[str, ...] = ()
    forecasts_to: datetime | None = None  # see `BookMoment`

    def stations_apart(self, contract: ResolvedContract) -> list[str]:
        """Where a contract and the book have different forecasts for days that matter to both."""
        held, apart = {source.station_id for source in self.sources}, []
        for leg in contract.open:
            station, own = f"{leg.station_id}", leg.forecast and leg.forecast.stored.id
            if station not in held or own in (books := self.forecasts.get(station), *self.forecast_ends):
                continue
            if books:
                meet = self.forecast_ends.get(books, date.max) >= leg.first_open_day
            else:
                corrected = leg.corrected_forecast
                meet = corrected is not None and corrected.days[-1] >= self.open_from.get(station, date.min)
            apart += [station] * meet
        return apart


@dataclass(frozen=True, eq=False)
class BookScenarios:
    """All that a later quote needs of a valuation."""

    basis: BookBasis
    dependence: Dependence
    payouts: Payouts
    valuation_id: str | None = None

    def to_text(self) -> str:
        return packed(**asdict(self.dependence), **vars(self.payouts))

    @classmethod
    def from_text(cls, basis: BookBasis, text: str, valuation_id: str) -> "BookScenarios":
        arrays = unpacked(text)
        dependence = Dependence(
            **{each.name: arrays.pop(each.name) for each in fields(Dependence) if each.name in arrays}
        )
        return cls(basis, dependence, Payouts.of_arrays(arrays), valuation_id)
