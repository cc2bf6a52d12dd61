"""Between the API's parameter values and the mathematics', with the rules that span several fields."""

from dataclasses import asdict
from typing import Any

import numpy as np

from app.calibrations.parameter_schemas import ParameterValues, SlowFactorValues
from app.errors import InvalidError
from app.quant.calibration.options import Model
from app.quant.inputs import as_choice
from app.quant.models.cycle import Cycle
from app.quant.models.parameters import GAUSSIAN_K, LARGEST_SKEW, Parameters, SlowFactor
from app.quant.models.seasonality import peak
from app.quant.notice import Notice
from app.quant.series import DailyMean, Element
from app.valuation.adjustment_schemas import to_adjustments
from app.valuation.market import ParameterSet

_TWO_FACTOR_FIELDS = (
    "slow",
    "mean_covariance",
    "rho_sine",
    "rho_cosine",
    "seasonal_trend",
    "level_doubt",
    "quantile_map",
)
_SKEWS = ("skew", "skew_sine", "skew_cosine")
# Lets a covariance through that was written out to six digits.
_ROUNDING = 1e-5
_LEAST_RISE = 0.01


def to_values(model: Model, parameters: Parameters) -> ParameterValues:
    unused = () if as_choice(Model, model, "model") is Model.TWO_FACTOR else _TWO_FACTOR_FIELDS
    values = {name: value for name, value in asdict(parameters).items() if name not in unused}
    # What is not in use is left out, so that a set without it reads as it always has.
    if values.get("slow") and not any(values["slow"][name] for name in _SKEWS):
        values["slow"] |= dict.fromkeys(_SKEWS)
    return ParameterValues(**values | {"level_doubt": values.get("level_doubt") or None})


def to_parameters(values: ParameterValues) -> Parameters:
    slow, covariance, trend = values.slow, values.mean_covariance, values.seasonal_trend
    skews = [getattr(slow, name, None) or 0.0 for name in _SKEWS]
    return Parameters(
        origin=values.origin,
        alpha0=values.alpha0,
        beta0=values.beta0,
        alpha=tuple(values.alpha),
        beta=tuple(values.beta),
        kappa=values.kappa,
        gamma0=values.gamma0,
        gamma=tuple(values.gamma),
        delta=tuple(values.delta),
        K=values.K or GAUSSIAN_K,
        eta2=values.eta2 or 0.0,
        rho=values.rho,
        slow=SlowFactor(slow.kappa, slow.gamma0, tuple(slow.gamma), tuple(slow.delta), *skews) if slow else None,
        mean_covariance=None if covariance is None else tuple(map(tuple, covariance)),
        rho_sine=values.rho_sine or 0.0,
        rho_cosine=values.rho_cosine or 0.0,
        seasonal_trend=(trend[0], trend[1]) if trend else None,
        level_doubt=values.level_doubt or 0.0,
        quantile_map=None if values.quantile_map is None else tuple(map(tuple, values.quantile_map)),
    )


def to_parameter_set(id: str, fitted: Any) -> ParameterSet:
    """`fitted` has the attributes of `ParameterSetOut`, as a row of the table does."""
    errors = dict(fitted.standard_errors or {})
    return ParameterSet(
        id=id,
        model=Model(fitted.model),
        parameters=to_parameters(ParameterValues.model_validate(fitted.parameters)),
        station_id=fitted.station_id,
        start=fitted.start,
        end=fitted.end,
        daily_mean=fitted.daily_mean and DailyMean(fitted.daily_mean),
        revision=fitted.revision,
        notices=tuple(Notice(each["code"], each["message"]) for each in map(dict, fitted.warnings)),
        mean_errors=(errors["alpha0"], errors["beta0"] or 0.0, *errors["alpha"], *errors["beta"]) if errors else (),
        adjustments=to_adjustments(fitted.adjustments or ()),
        element=Element(fitted.element),
    )


def check_values(model: Model, values: ParameterValues) -> None:
    _check_fields_of(as_choice(Model, model, "model"), values)
    if len(values.alpha) != len(values.beta):
        raise _fault("beta", "must have as many harmonics as `alpha`; pad the shorter with zeros.")
    if (lowest := _lowest_variance(values, "")) <= 0:
        raise _fault(
            "gamma0",
            f"is too small for `gamma` and `delta`: sigma^2 falls to {lowest:.4g}, and must be positive all year.",
        )
    if values.slow is not None and (lowest := _lowest_variance(values.slow, "slow.")) < 0:
        raise _fault(
            "slow.gamma0", f"is too small for its harmonics: the slow factor's variance falls to {lowest:.4g}."
        )
    if peak(values.rho, values.rho_sine or 0.0, values.rho_cosine or 0.0) > 1:
        raise _fault("rho", "leaves [-1, 1] in part of the year, with `rho_sine` and `rho_cosine`; make them smaller.")
    parameters = to_parameters(values)
    if (slow := parameters.slow) and peak(slow.skew, slow.skew_sine, slow.skew_cosine) > LARGEST_SKEW:
        raise _fault("slow.skew", f"passes {LARGEST_SKEW:g} in part of the year, with its harmonic; make them smaller.")
    if values.quantile_map and np.diff(values.quantile_map).min() < _LEAST_RISE:
        raise _fault("quantile_map", f"must rise along each row, by at least {_LEAST_RISE:g} a step.")
    if values.mean_covariance is not None:
        _check_covariance(values.mean_covariance, len(parameters.mean_coefficients))


def _check_fields_of(model: Model, values: ParameterValues) -> None:
    required = {Model.GAUSSIAN: (), Model.STOCHASTIC_VOL: ("K", "eta2"), Model.TWO_FACTOR: ("K", "eta2", "slow")}
    for name in required[model]:
        if getattr(values, name) is None:
            raise _fault(name, f"is required for the model `{model}`.")
    for name in () if model is Model.TWO_FACTOR else _TWO_FACTOR_FIELDS:
        if getattr(values, name) is not None:
            raise _fault(name, f"is no part of the model `{model}`; leave it out, or choose `two_factor`.")
    if model is Model.GAUSSIAN and values.eta2:
        raise _fault("eta2", "must be 0 for the model `gaussian`; leave it out, or choose `stochastic_vol`.")


def _lowest_variance(values: ParameterValues | SlowFactorValues, prefix: str) -> float:
    if len(values.gamma) != len(values.delta):
        raise _fault(f"{prefix}delta", "must have as many harmonics as `gamma`; pad the shorter with zeros.")
    return Cycle.of(values.gamma0, values.gamma, values.delta).lowest()


def _check_covariance(rows: list[list[float]], size: int) -> None:
    if len(rows) != size or any(len(row) != size for row in rows):
        raise _fault(
            "mean_covariance", f"must be {size} by {size}: alpha0, beta0, each alpha, each beta, any seasonal trend."
        )
    covariance = np.array(rows)
    # As correlations, because the trend's variance is too small for an error in it to show otherwise.
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-100))
    correlation = covariance / np.outer(scale, scale)
    if np.abs(correlation - correlation.T).max() > _ROUNDING or np.linalg.eigvalsh(correlation)[0] < -_ROUNDING:
        raise _fault("mean_covariance", "must be symmetric and positive semi-definite.")


def _fault(name: str, complaint: str) -> InvalidError:
    return InvalidError("invalid_parameters", f"`{name}` {complaint}", f"parameters.{name}")
