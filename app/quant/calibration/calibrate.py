"""A whole calibration: the fit, its standard errors and its diagnostics."""

from dataclasses import dataclass

from app.quant.calibration.diagnostics.report import Diagnostics, diagnose
from app.quant.calibration.fit import fit_model
from app.quant.calibration.options import Options
from app.quant.calibration.standard_errors import StandardErrors, standard_errors
from app.quant.models.parameters import Parameters
from app.quant.notice import Notice
from app.quant.series import DailySeries


@dataclass(frozen=True)
class Calibration:
    """`options` are those that took effect."""

    parameters: Parameters
    options: Options
    standard_errors: StandardErrors
    diagnostics: Diagnostics
    notices: list[Notice]


def calibrate(series: DailySeries, options: Options) -> Calibration:
    fit = fit_model(series, options)
    diagnostics, disagreements = diagnose(fit, series)
    return Calibration(fit.parameters, fit.options, standard_errors(fit), diagnostics, [*fit.notices, *disagreements])
