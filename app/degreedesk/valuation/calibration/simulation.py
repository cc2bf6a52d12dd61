"""Daily series simulated from a parameter set."""

from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.paths.series import simulate_many
from degreedesk.quant.numerics.allowance import occupy
from degreedesk.quant.observations.calendar import date_range
from degreedesk.quant.observations.series import DailySeries, Element, adjusted
from degreedesk.quant.products.index import Unit
from degreedesk.schemas import examples
from degreedesk.schemas.base import Day, Format, NoticeOut, Schema
from degreedesk.schemas.contracts.index import UPPER_CASE
from degreedesk.schemas.stations.stations import End
from degreedesk.valuation.market import ParameterSet
from degreedesk.valuation.warnings.model import calibration_warnings, trend_warnings

MOST_DAYS, MOST_VALUES = 36_525, 1_000_000
_DECIMALS = 3
_MEGABYTES_A_DAY = 6e-3  # however few paths are asked for


class SimulationQuery(Schema):
    start: Day = Field(examples=[f"{examples.NEXT_YEAR}-01-01"])
    """The first day."""
    end: End = Field(examples=[f"{examples.NEXT_YEAR}-12-31"])
    """The last day; at most 100 years after the first."""
    paths: int = Field(default=1, ge=1, le=100)
    """How many independent series. Together they may hold a million values."""
    seed: int = Field(default=0, ge=0, le=2**64 - 1)
    """The same seed and period give the same series, however many are asked for."""
    unit: Annotated[Unit, UPPER_CASE] = Unit.C
    """The unit to give temperatures in."""
    format: Format = None


class SimulationOut(Schema):
    """Weather as the model has it far ahead: no observation is read."""

    parameter_set_id: str
    """The set that was simulated."""
    seed: int
    """The paths' seed."""
    element: Element = Element.MEAN
    """The daily value that the set describes."""
    unit: Unit
    """The unit of `paths`."""
    start: date
    """The day of each path's first value."""
    paths: list[list[float]]
    """That element on consecutive days, 29 February included."""
    warnings: list[NoticeOut]
    """What to know before relying on them."""


def simulate(fitted: ParameterSet, query: SimulationQuery) -> SimulationOut:
    days = (query.end - query.start).days + 1
    if days > MOST_DAYS:
        raise Refusal(ErrorCode.PERIOD_TOO_LONG, f"The period has {days:,} days and may have {MOST_DAYS:,}.", "end")
    if days * query.paths > MOST_VALUES:
        detail = f"{query.paths} paths of {days:,} days are more than {MOST_VALUES:,} values; ask for fewer."
        raise Refusal(ErrorCode.TOO_MUCH_WORK, detail, "paths")
    occupy(_MEGABYTES_A_DAY * days)
    celsius = simulate_many(fitted.parameters, query.start, query.end, query.seed)[: query.paths]
    # The model is at the level that the station has after its moves.
    celsius = celsius - adjusted(DailySeries(query.start, np.zeros(days)), fitted.adjustments).values
    warnings = [*calibration_warnings(fitted, soon=False), *trend_warnings(fitted, query.start, query.end)]
    return SimulationOut(
        parameter_set_id=fitted.id,
        seed=query.seed,
        element=fitted.element,
        unit=query.unit,
        start=query.start,
        paths=(np.round(query.unit.from_celsius(celsius), _DECIMALS) + 0.0).tolist(),
        warnings=[NoticeOut.model_validate(warning) for warning in warnings],
    )


def as_csv(simulation: SimulationOut, end: date) -> str:
    count = len(simulation.paths)
    column = "tavg" if simulation.element is Element.MEAN else simulation.element
    names = [column] if count == 1 else [f"path_{number + 1}" for number in range(count)]
    rows = zip(date_range(simulation.start, end).astype(str), *simulation.paths, strict=True)
    header = ["date", *(f"{name} ({simulation.unit})" for name in names)]
    return "".join(",".join(map(str, row)) + "\r\n" for row in (header, *rows))
