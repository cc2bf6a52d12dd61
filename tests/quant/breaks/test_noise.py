import numpy as np
import pytest

from degreedesk.quant.breaks import noise


def test_one_mixture_gives_the_dense_generalised_least_squares_across_gaps(monkeypatch):
    monkeypatch.setattr(noise, "_MEMORY", np.array([0.8, 0.8]))
    monkeypatch.setattr(noise, "_SHARE", np.array([0.3, 0.3]))
    random = np.random.default_rng(0)
    months = np.sort(random.choice(100, 70, replace=False))
    values, regressors = random.standard_normal(70), np.array([months >= 40, np.ones(70)])
    covariance = 0.7 * np.eye(70) + 0.3 * 0.8 ** np.abs(months[:, None] - months)
    weighted = np.linalg.solve(covariance, regressors.T).T
    inverse = np.linalg.inv(weighted @ regressors.T)
    coefficients = inverse @ weighted @ values
    left = values - coefficients @ regressors
    squares = left @ np.linalg.solve(covariance, left)

    fit = noise.regress(months, values, regressors)
    white = np.linalg.inv(regressors @ regressors.T).diagonal()
    assert fit.coefficients == pytest.approx(coefficients, rel=1e-5)
    assert fit.inflation**2 * white == pytest.approx(squares / 68 * inverse.diagonal(), rel=1e-5)
    assert fit.evidence == pytest.approx(2 * np.log(2) - 70 * np.log(squares) - np.linalg.slogdet(covariance)[1])
