"""Stations whose dependence is known."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from app.quant.contracts.index import Index, IndexType
from app.quant.models.paper import PARIS
from app.quant.models.state import given_state
from app.quant.portfolio.basket import Basket, Leg
from app.quant.portfolio.scenarios import Site
from app.quant.pricing.index_law import underlying

DAY = date(2018, 12, 20)
JANUARY = Index(IndexType.CAT, date(2019, 1, 1), date(2019, 1, 31))
STEADY = replace(PARIS, gamma=(), delta=(), eta2=0.0)


def roots_of(correlations):
    return np.tile(np.linalg.cholesky(np.array(correlations, float)), (12, 1, 1))


def pair(correlation):
    return roots_of([[1, correlation], [correlation, 1]])


def leg(station, parameters, index=JANUARY, weight=1.0, grid=None, lag=0):
    state = given_state(parameters, DAY - timedelta(days=lag), 3.0)
    return Leg(Site(station, parameters, state, lag=lag), underlying(parameters, state, index, grid=grid), weight)


def basket(models, weights, roots, index=JANUARY):
    return Basket(tuple(leg(at, models[at], index, weight) for at, weight in enumerate(weights)), roots)
