"""A whole calibration: the fit, its standard errors and its diagnostics."""

from dataclasses import dataclass

from degreedesk.quant.calibration.diagnostics.report import Diagnostics, diagnose
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Options
from degreedesk.quant.calibration.standard_errors import StandardErrors, standard_errors
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.observations.series import DailySeries
from degreedesk.warnings import ResultWarning


@dataclass(frozen=True)
class Calibration:
    """`options` are those that took effect."""

    parameters: Parameters
    options: Options
    standard_errors: StandardErrors
    diagnostics: Diagnostics
    warnings: list[ResultWarning]


def calibrate(series: DailySeries, options: Options) -> Calibration:
    fit = fit_model(series, options)
    diagnostics, disagreements = diagnose(fit, series)
    return Calibration(fit.parameters, fit.options, standard_errors(fit), diagnostics, [*fit.warnings, *disagreements])
