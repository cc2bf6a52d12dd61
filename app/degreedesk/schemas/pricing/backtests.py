from datetime import date, datetime
from enum import StrEnum
from typing import Annotated

from pydantic import ConfigDict, Field, JsonValue

from degreedesk.schemas import examples
from degreedesk.schemas.base import FIRST_DAY, LAST_DAY, CreatedBy, Id, NoticeOut, Schema
from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.contracts.index import Revision
from degreedesk.schemas.stations.adjustments import Adjustments

_Year = Annotated[int, Field(ge=FIRST_DAY.year, le=LAST_DAY.year)]
_EXAMPLE: JsonValue = {
    "station_id": "stn_demo",
    "contract": {
        "index": {"type": "HDD", "base": 18, **examples.NEXT_JANUARY},
        "payoff": {"type": "call", "strike_quantile": 0.8},
    },
}


class Forecaster(StrEnum):
    TWO_FACTOR = "two_factor"
    STOCHASTIC_VOL = "stochastic_vol"
    GAUSSIAN = "gaussian"
    BURN = "burn"
    BURN_DETRENDED = "burn_detrended"
    NORMAL_FIT = "normal_fit"
    GAMMA_FIT = "gamma_fit"


class BacktestIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    station_id: Id
    """The station whose past is replayed."""
    contract: Contract
    """Its dates are moved to each year in turn. A `strike` stays as given, and a `strike_quantile` is taken from each
    forecaster's own distribution of that year's index."""
    lead_days: int = Field(default=30, ge=1, le=730)
    """How many days before its start each year's contract is valued."""
    history_years: int = Field(default=30, ge=4, le=100)
    """The years before each valuation that every forecaster is fitted on. A year is tested only if the station's record
    reaches that far back."""
    first_year: _Year | None = None
    """The year in which the first tested period starts; by default the earliest that can be tested."""
    last_year: _Year | None = None
    """The year in which the last tested period starts; by default the latest that the record holds whole."""
    forecasters: list[Forecaster] | None = Field(default=None, min_length=1, max_length=len(Forecaster))
    """The models and baselines to score. By default all, but for `gamma_fit` on CAT, AVERAGE, MAXIMUM and MINIMUM,
    which have no true zero. Models take their default options, and `stochastic_vol` the paper's estimator."""
    revision: Revision | None = None
    """The revision of the station's data; by default the latest."""
    adjustments: Adjustments | None = None
    """The station's moves, as in a calibration. Each year's forecasters get those dated by the start of its period.
    Outcomes are never adjusted."""


class ForecastOut(Schema):
    forecaster: Forecaster
    """The model or baseline."""
    mean: float
    """Its expected index, in points."""
    std: float
    """The standard deviation that it gave the index, in points."""
    band_low: float
    """Its 10% quantile of the index, in points."""
    band_high: float
    """Its 90% quantile of the index, in points."""
    outside_band: bool
    """Whether the index fell outside those two."""
    crps: float
    """Its continuous ranked probability score, in points; lower is better."""
    strikes: list[float]
    """The contract's strike, or its two strikes, in points."""
    priced: float
    """The expected payoff, in money."""
    paid: float
    """What the contract paid, in money."""


class NoForecastOut(Schema):
    forecaster: Forecaster
    """The model or baseline that had no answer."""
    reason: str
    """Why not."""


class BacktestYearOut(Schema):
    year: int
    """The year in which the period starts."""
    valuation_date: date
    """The last day that the forecasters saw."""
    index: float | None
    """The index as it fell, in points; null where too many days are missing, and the year is not scored."""
    missing_days: int
    """The period's days with no value. In a scored year they were bridged, as in burn analysis."""
    forecasts: list[ForecastOut]
    """One for each forecaster that answered."""
    no_forecast: list[NoForecastOut]
    """The others."""


class ScoreOut(Schema):
    forecaster: Forecaster
    """The model or baseline."""
    years: int
    """The years for which it is scored."""
    outside_band: float
    """The share of them in which the index fell outside its 80% band: 0.2 if its spread is right."""
    crps: float
    """Its mean continuous ranked probability score, in index points; lower is better."""
    priced: float
    """The mean expected payoff, in money."""
    paid: float
    """The mean payment, in money."""
    paid_over_priced: float | None
    """1 if it prices fairly, and more if too cheaply; null for a swap or collar, and where nothing was priced."""
    payouts: int
    """The years in which the contract paid."""


class BacktestSummary(Schema):
    id: str
    """The backtest's id."""
    created_at: datetime
    """When it was finished, in UTC."""
    created_by: CreatedBy = None
    station_id: str
    """The station whose past was replayed."""
    request: BacktestIn
    """The request with every default that took effect. Sending it again gives the same figures."""
    scores: list[ScoreOut]
    """One for each forecaster that answered in any year."""
    warnings: list[NoticeOut]
    """What to know before relying on the scores."""


class BacktestOut(BacktestSummary):
    years: list[BacktestYearOut]
    """Each year's forecasts and outcome, oldest first."""
