"""The seasonal mean s(t), and the error of its coefficients."""

from dataclasses import dataclass

import numpy as np

from degreedesk.quant.calibration.statistics import regress
from degreedesk.quant.models.climate import covariance_of_sums
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import RATE_RANGE, Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR


@dataclass(frozen=True, eq=False)
class MeanFit:
    """`influence` has a row a day and a column a coefficient: how far that day's anomaly moved that coefficient.

    `basis` is an orthonormal basis of the regressors. Both are zero on gaps.
    """

    cycle: Cycle
    trend: float
    anomaly: Floats
    influence: Floats
    basis: Floats

    def covariance(self, parameters: Parameters) -> Floats:
        """Of the coefficients in the order of `mean_design`, when the anomaly is as persistent as the model says."""
        covariance = covariance_of_sums(parameters, self.influence)
        return (covariance + covariance.T) / 2


def least_squares(design: Floats, values: Floats) -> tuple[Floats, Floats]:
    """`basis` and `influence`, as in `MeanFit`."""
    observed = design * np.isfinite(values)[:, None]
    whitening = np.linalg.inv(np.linalg.cholesky(observed.T @ observed))
    basis = observed @ whitening.T
    return basis, basis @ whitening


def fit_mean(values: Floats, harmonics: int, with_trend: bool, conditional: bool) -> MeanFit:
    """By least squares: plain, or on the day before as well, which is the paper's conditional estimator."""
    time = np.arange(float(len(values)))
    seasonal = np.tile(year_design(harmonics), (len(values) // DAYS_PER_YEAR, 1))
    design = np.column_stack([seasonal, time]) if with_trend else seasonal
    columns = seasonal.shape[1]
    basis, influence = least_squares(design, values)

    # Conditioning on a day that is never forgotten would leave the mean undetermined.
    step = regress(np.column_stack([design[:-1], values[:-1]]), values[1:]) if conditional else None
    if step is not None and abs(step[-1]) < np.exp(-RATE_RANGE[0]):
        # The regression has fitted s(t + 1) - decay s(t).
        decay = step[-1]
        trend = float(step[columns] / (1 - decay)) if with_trend else 0.0
        step[0] -= trend
        cycle = Cycle(step[:columns]).filtered(lambda s: 1 / (np.exp(s) - decay))
    else:
        plain = np.nan_to_num(values) @ influence
        cycle, trend = Cycle(plain[:columns]), float(plain[columns]) if with_trend else 0.0
    return MeanFit(
        cycle=cycle,
        trend=trend,
        anomaly=values - cycle.over(len(values)) - trend * time,
        influence=np.insert(influence[:, :columns], 1, influence[:, columns] if with_trend else 0.0, axis=1),
        basis=basis,
    )
