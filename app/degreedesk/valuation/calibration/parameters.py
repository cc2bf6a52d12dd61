"""Between the API's parameter values and the mathematics', with the rules that span several fields."""

from dataclasses import asdict
from typing import Any

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.calibration.options import Model
from degreedesk.quant.models.cycle import Cycle
from degreedesk.quant.models.day_shape import LEAST_SLOPE, least_slopes
from degreedesk.quant.models.parameters import (
    GAUSSIAN_K,
    LARGEST_SKEW,
    RATE_RANGE,
    Parameters,
    SlowFactor,
    SpreadTrend,
    Wander,
)
from degreedesk.quant.models.seasonality import peak
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.schemas.calibrations.parameters import ParameterValues, SlowFactorValues
from degreedesk.schemas.stations.adjustments import to_adjustments
from degreedesk.valuation.market import ParameterSet
from degreedesk.warnings import ResultWarning

_LEFT_OUT_IF_UNUSED = ("level_doubt", "kappa_sines", "kappa_cosines", "forecast_fading", "daily_dependence")
_TWO_FACTOR_FIELDS = [name for name, field in ParameterValues.model_fields.items() if field.exclude_if]
_PARTS = {"slow": SlowFactor, "spread_trend": SpreadTrend, "wander": Wander}
_SKEWS = ("skew", "skew_sine", "skew_cosine")
# Lets a covariance through that was written out to six digits.
_ROUNDING = 1e-5
_LEAST_RISE = 0.01


def to_values(model: Model, parameters: Parameters) -> ParameterValues:
    unused = () if model is Model.TWO_FACTOR else _TWO_FACTOR_FIELDS
    values = {name: value for name, value in asdict(parameters).items() if name not in unused}
    # What is not in use is left out, so that a set without it reads as it always has.
    if values.get("slow") and not any(values["slow"][name] for name in _SKEWS):
        values["slow"] |= dict.fromkeys(_SKEWS)
    if values.get("wander") and (rows := values["mean_covariance"]):
        values["wander"]["covariance"] = rows[-1]
        values["mean_covariance"] = [row[:-1] for row in rows[:-1]]
    return ParameterValues(**values | {name: values.get(name) or None for name in _LEFT_OUT_IF_UNUSED})


def to_parameters(values: ParameterValues) -> Parameters:
    given = values.model_dump(exclude_none=True, exclude={"wander": {"covariance"}})
    given["mean_covariance"] = _whole_covariance(values)
    fields: dict[str, Any] = {"K": GAUSSIAN_K, "eta2": 0.0} | _frozen(given)
    return Parameters(**fields | {name: part(**fields[name]) for name, part in _PARTS.items() if name in fields})


def _frozen(value: Any) -> Any:
    """With tuples for lists, since parameters are keys of caches."""
    if isinstance(value, dict):
        return {name: _frozen(each) for name, each in value.items()}
    return tuple(tuple(row) if type(row) is list else row for row in value) if isinstance(value, list) else value


def _whole_covariance(values: ParameterValues) -> list[list[float]] | None:
    """The API keeps the wander's row with the wander, so that a set is still whole without it."""
    line = values.mean_covariance
    if line is None or values.wander is None:
        return line
    last = values.wander.covariance or [0.0] * (len(line) + 1)
    return [*([*row, last[place]] for place, row in enumerate(line)), last]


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
        warnings=tuple(ResultWarning.of_stored(dict(each)) for each in fitted.warnings),
        mean_errors=(errors["alpha0"], errors["beta0"] or 0.0, *errors["alpha"], *errors["beta"]) if errors else (),
        adjustments=to_adjustments(fitted.adjustments or ()),
        element=Element(fitted.element),
    )


def check_values(model: Model, values: ParameterValues) -> None:
    _check_fields_of(model, values)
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
    if values.slow and peak(*(getattr(values.slow, name) or 0.0 for name in _SKEWS)) > LARGEST_SKEW:
        raise _fault("slow.skew", f"passes {LARGEST_SKEW:g} in part of the year, with its harmonic; make them smaller.")
    if values.quantile_map and np.diff(values.quantile_map).min() < _LEAST_RISE:
        raise _fault("quantile_map", f"must rise along each row, by at least {_LEAST_RISE:g} a step.")
    _check_kappa(values)
    _check_day_shape(values)
    _check_covariances(values)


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


def _check_kappa(values: ParameterValues) -> None:
    sines, cosines = values.kappa_sines or [], values.kappa_cosines or []
    if len(sines) != len(cosines):
        raise _fault("kappa_cosines", "must have as many harmonics as `kappa_sines`; pad the shorter with zeros.")
    kappas, (low, high) = values.kappa * np.exp(Cycle.of(0.0, sines, cosines).daily), RATE_RANGE
    if kappas.min() < low or kappas.max() > high:
        raise _fault("kappa", f"leaves {low:g} to {high:g} in part of the year, with its harmonics; make them smaller.")


def _check_day_shape(values: ParameterValues) -> None:
    if values.day_shape is None:
        return
    if values.eta2:
        raise _fault("eta2", "must be 0 under a `day_shape`; leave that out to give the variance shocks of its own.")
    if (slopes := least_slopes(np.array(values.day_shape))).min() < LEAST_SLOPE:
        complaint = (
            f"must rise everywhere at {LEAST_SLOPE:g} of its usual slope, and row {slopes.argmin() + 1} does not."
        )
        raise _fault("day_shape", complaint)


def _check_covariances(values: ParameterValues) -> None:
    line, of_wander = values.mean_covariance, values.wander.covariance if values.wander else None
    size = 2 + 2 * len(values.alpha) + len(values.seasonal_trend or ())
    if line is not None:
        if len(line) != size or any(len(row) != size for row in line):
            complaint = f"must be {size} by {size}: alpha0, beta0, each alpha, each beta, any seasonal trend."
            raise _fault("mean_covariance", complaint)
        _check_covariance("mean_covariance", line)
    if of_wander is not None:
        if line is None or len(of_wander) != size + 1:
            raise _fault("wander.covariance", f"needs a `mean_covariance`, and {size + 1} values.")
        _check_covariance("wander.covariance", _whole_covariance(values))


def _check_covariance(name: str, rows: list[list[float]] | None) -> None:
    covariance = np.array(rows)
    # As correlations, because the trend's variance is too small for an error in it to show otherwise.
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-100))
    correlation = covariance / np.outer(scale, scale)
    if np.abs(correlation - correlation.T).max() > _ROUNDING or np.linalg.eigvalsh(correlation)[0] < -_ROUNDING:
        whole = "" if name == "mean_covariance" else ", together with `mean_covariance`"
        raise _fault(name, f"must be symmetric and positive semi-definite{whole}.")


def _fault(name: str, complaint: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_PARAMETERS, f"`{name}` {complaint}", f"parameters.{name}")
