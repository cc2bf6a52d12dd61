"""From a station and a request to a calibrated set: the fit, its standard errors and its diagnostics."""

from dataclasses import asdict, dataclass
from typing import Any

from pydantic import ValidationError

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Options
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.allowance import occupy
from degreedesk.quant.observations.series import DailySeries, adjusted
from degreedesk.schemas.calibrations.diagnostics import DiagnosticsOut
from degreedesk.schemas.calibrations.parameters import ParameterValues, StandardErrorsOut
from degreedesk.schemas.calibrations.sets import CalibrationIn
from degreedesk.schemas.stations.adjustments import to_adjustments
from degreedesk.valuation.calibration.diagnostics import diagnose
from degreedesk.valuation.calibration.parameters import to_values
from degreedesk.valuation.calibration.standard_errors import standard_errors
from degreedesk.valuation.market import StationData
from degreedesk.valuation.warnings.adjustments import window_warnings
from degreedesk.valuation.warnings.terms import utc_day_warnings
from degreedesk.warnings import ResultWarning

_MEGABYTES_A_DAY = 1.3e-3


@dataclass(frozen=True)
class Calibration:
    """`values` are the `parameters` as the API writes them, and `options` are those that took effect."""

    parameters: Parameters
    values: ParameterValues
    options: Options
    standard_errors: StandardErrorsOut
    diagnostics: DiagnosticsOut
    warnings: list[ResultWarning]


def calibrate(series: DailySeries, options: Options) -> Calibration:
    fit = fit_model(series, options)
    try:  # first, since a wild fit may have diagnostics that are not numbers
        values = to_values(options.model, fit.parameters)
    except ValidationError as error:
        fault = error.errors()[0]
        raise Refusal(
            ErrorCode.IMPLAUSIBLE_FIT,
            f"The fitted `{fault['loc'][0]}` is {fault['input']:.4g}, outside the range that can be priced. Check the "
            "station's data for a change of unit or site, or choose another window.",
        ) from None
    diagnostics, disagreements = diagnose(fit, series)
    warnings = [*fit.warnings, *disagreements]
    return Calibration(fit.parameters, values, fit.options, standard_errors(fit), diagnostics, warnings)


def fit_station(station: StationData, request: CalibrationIn) -> dict[str, Any]:
    """The fields of `ParameterSetOut`, but for `id` and `created_at`."""
    held, written = station.daily_values(request.element, request.daily_mean), request.adjustments or []
    options = Options(**request.model_dump(exclude={"station_id", "daily_mean", "revision", "adjustments"}))
    adjustments = to_adjustments(written)
    occupy(_MEGABYTES_A_DAY * len(held.series.values))
    result = calibrate(adjusted(held.series, adjustments), options)
    assert result.options.start and result.options.end
    window = result.options.start, result.options.end
    warnings = [*result.warnings, *window_warnings(adjustments, *window), *utc_day_warnings(held.utc_days, *window)]
    return asdict(result.options) | {
        "window_days": request.window_days if request.estimator is Estimator.CLS else None,
        "station_id": station.id,
        "revision": station.revision,
        "daily_mean": held.daily_mean,
        "adjustments": [each.model_dump(mode="json") for each in written],
        "request": request.model_dump(mode="json"),
        "parameters": result.values.model_dump(mode="json"),
        "standard_errors": result.standard_errors.model_dump(mode="json"),
        "diagnostics": result.diagnostics.model_dump(mode="json"),
        "warnings": [asdict(warning) for warning in warnings],
    }
