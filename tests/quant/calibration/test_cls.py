import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Model, Options
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import real, simulated, with_gaps

PAPER = Options(Model.STOCHASTIC_VOL, Estimator.CLS, date(1980, 1, 1), date(2020, 12, 31))


@pytest.mark.parametrize("case", [0, 1])
def test_matches_the_reference_implementation(shared, case):
    reference = json.loads((shared / "reference" / "calibrations.json").read_text())[case]
    fit = fit_model(real(shared, reference["series"].removesuffix(".csv")), PAPER)
    expected = reference["parameters"]
    assert (fit.options.estimator, fit.warnings) == (Estimator.CLS, ())
    assert fit.parameters.origin.isoformat() == expected.pop("origin")
    assert fit.parameters.rho == pytest.approx(expected.pop("rho"), abs=0.005)
    for name, value in expected.items():
        assert getattr(fit.parameters, name) == pytest.approx(value, rel=1e-5), name


def test_gives_way_to_moments_on_paris(shared):
    fit = fit_model(real(shared, "paris_montsouris"), PAPER)
    assert fit.options.estimator is Estimator.MOMENTS
    assert fit.warnings[0].code == "cls_no_answer"
    assert "phi0 is -0.011" in fit.warnings[0].message


def test_pairs_across_a_gap_are_skipped_not_joined():
    # Joining them would pass two days' decay off as one day's, and raise kappa by a fifth.
    whole, broken = (fit_model(series, PAPER).parameters for series in (simulated(), with_gaps(simulated(), 0.2)))
    assert broken.kappa == pytest.approx(whole.kappa, rel=0.05)
    assert broken.gamma0 == pytest.approx(whole.gamma0, rel=0.05)


def test_gaussian_model_recovers_its_truth():
    fitted = fit_model(simulated(replace(PARIS, eta2=0.0)), replace(PAPER, model=Model.GAUSSIAN)).parameters
    assert (fitted.eta2, fitted.rho) == (0, 0)
    assert (fitted.kappa, fitted.gamma0) == pytest.approx((PARIS.kappa, PARIS.gamma0), rel=0.05)
    assert fitted.alpha + fitted.beta == pytest.approx(PARIS.alpha + PARIS.beta, abs=0.3)
    assert fitted.gamma + fitted.delta == pytest.approx(PARIS.gamma + PARIS.delta, abs=0.25)


@pytest.mark.parametrize("model", list(Model))
def test_a_negative_sigma2_is_damped_with_a_warning(model):
    series = simulated(replace(PARIS, alpha=(0,), beta=(0,), alpha0=0, beta0=0), years=12)
    one_wild_month = np.where(series.dates.astype("datetime64[M]").astype(int) % 12 == 0, 3.0, 0.2)
    options = Options(model, Estimator.CLS, window_days=3, variance_harmonics=2)
    fit = fit_model(DailySeries(series.start, series.values * one_wild_month), options)
    assert "variance_not_positive" in [warning.code for warning in fit.warnings]
    assert fit.parameters.seasonal_variance(np.arange(0, 365, 0.25)).min() > 0
