"""Stations whose dependence is known."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from benchmarks.indices import index_of, underlying
from degreedesk.quant.engines.joint.basket import Leg, ModelledBasket
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.state import given_state
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.products.index import IndexType

DAY = date(2018, 12, 20)
JANUARY = index_of(IndexType.CAT, date(2019, 1, 1), date(2019, 1, 31))
STEADY = replace(PARIS, gamma=(), delta=(), eta2=0.0)


def roots_of(correlations):
    return np.tile(np.linalg.cholesky(np.array(correlations, float)), (12, 1, 1))


def pair(correlation):
    return roots_of([[1, correlation], [correlation, 1]])


def leg(station, parameters, index=JANUARY, weight=1.0, grid=None, lag=0):
    state = given_state(parameters, DAY - timedelta(days=lag), 3.0)
    return Leg(
        StationModel(parameters, state, None, station, lag), underlying(parameters, state, index, grid=grid), weight
    )


def basket(models, weights, roots, index=JANUARY):
    return ModelledBasket(tuple(leg(at, models[at], index, weight) for at, weight in enumerate(weights)), roots)
