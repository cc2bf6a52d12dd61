"""The card's figures. Their errors come from resampling whole years, since stations share their weather."""

import numpy as np
import pandas as pd

from benchmarks.backtest.forecasters import BURN
from degreedesk.quant.numerics.arrays import Floats

_RESAMPLINGS = 500


def mean(cases: pd.DataFrame, column: str) -> Floats:
    """On the years as they fell, and then on each resampling. Cases of the same years are resampled alike."""
    by_year = cases[column].astype(float).groupby(cases.year).agg(["sum", "size"]).to_numpy()
    count = len(by_year)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLINGS)
    return np.divide(*(np.vstack([np.ones(count), draws]) @ by_year).T)


def of(cases: pd.DataFrame, forecaster: str) -> pd.DataFrame:
    return cases[cases.forecaster == forecaster]


def paid_over_priced(cases: pd.DataFrame, forecaster: str, buyer: str = "") -> Floats:
    own = of(cases, forecaster)
    return mean(own, f"{buyer}paid") / mean(own, f"{buyer}priced")


def crps_against_burn(cases: pd.DataFrame, forecaster: str) -> Floats:
    return mean(of(cases, forecaster), "crps") / mean(of(cases, BURN), "crps") - 1


def miss(cases: pd.DataFrame, forecaster: str, cell: list[str]) -> Floats:
    """The mean of |ln(paid / priced)| over the cells."""
    ratios = np.array([paid_over_priced(own, forecaster) for _, own in cases.groupby(cell)])
    return np.abs(np.log(np.maximum(ratios, 0.01))).mean(axis=0)


def shown(figures: Floats, form: str = ".2f") -> str:
    return f"{figures[0]:{form}} ± {figures[1:].std():{form.lstrip('+')}}"
