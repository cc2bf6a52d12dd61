"""How well the estimators recover known parameters from simulated 41-year series.

python -m benchmarks.estimators [--series 100]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from benchmarks.report import table
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Model, Options
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import Parameters

START, END = date(1980, 1, 1), date(2020, 12, 31)
STOCKHOLM = Parameters(
    START, 6.678, 0.00016, (-4.564,), (-9.142,), 0.192, 4.79, (0.684, -0.45), (1.401, 0.704), 0.147, 0.629, 0.0
)
TRUTHS = {
    "Paris": PARIS,
    "Stockholm": STOCKHOLM,
    "Paris, rho -0.5": replace(PARIS, rho=-0.5),
    "Paris, Gaussian": replace(PARIS, eta2=0.0),
}
FITS = {
    "stochastic_vol, cls": Options(Model.STOCHASTIC_VOL, Estimator.CLS, START),
    "stochastic_vol, moments": Options(Model.STOCHASTIC_VOL, Estimator.MOMENTS, START),
    "two_factor, moments": Options(Model.TWO_FACTOR, Estimator.MOMENTS, START),
}


def recovery(count: int) -> Iterator[list[str]]:
    """Medians over the series on which the estimator itself answered."""
    for name, truth in TRUTHS.items():
        stations = [simulate_series(truth, START, END, seed) for seed in range(count)]
        yield [f"**{name}**", "", f"**{truth.K:g}**", f"**{truth.eta2:g}**", f"**{truth.rho:g}**", ""]
        for label, options in FITS.items():
            fits = [fit_model(series, options) for series in stations]
            own = [fit.parameters for fit in fits if fit.options.estimator is options.estimator]
            K, eta2, rho = np.median([(fit.K, fit.eta2, fit.rho) for fit in own], axis=0)
            fell_back = 1 - sum(fit.eta2 > 0 for fit in own) / count
            yield ["", label, f"{K:.3f}" if eta2 else "", f"{eta2:.3f}", f"{rho:.3f}", f"{fell_back:.0%}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100, help="simulated series for each truth")
    table(["Truth", "Fit", "K", "eta2", "rho", "Fell back"], recovery(parser.parse_args().series))
