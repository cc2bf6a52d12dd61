"""Short ways to write an index and its model, for the benchmarks and the tests."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from degreedesk.quant.engines.pricing import AnyUnderlying, strike_distribution
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.state import State
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index, IndexType, Unit


def index_of(kind: str, start: date, end: date, base: float | None = None, unit: Unit = Unit.C, **terms: Any) -> Index:
    """`base` is the level of whichever rule has one."""
    chosen = IndexType(kind)
    terms = {name: value for name, value in terms.items() if name != "inclusive" or name in chosen.terms}
    return chosen.over(start, end, Unit(unit), **dict.fromkeys(chosen.levels, base), **terms)


def changed(index: Index, **terms: Any) -> Index:
    """With some of the arguments of `index_of` replaced."""
    own = {name: getattr(index, name) for name in ("start", "end", "unit", "rounding", "element")}
    own |= {"base": max(index.levels.values(), default=None)} | terms
    return index_of(own.pop("type", index.type), **own)


def underlying(
    parameters: Parameters, state: State, index: Index, observed: Floats | None = None, grid: Grid | None = None
) -> ModelledIndex:
    return modelled_index(StationModel(parameters, state), index, observed, grid)


def index_quantiles(subject: AnyUnderlying, probabilities: Sequence[float] | Floats, side: float = 0.0) -> Floats:
    return strike_distribution(subject).strikes(probabilities, side)
