"""A basket's index in past years."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from degreedesk.quant.engines.history.burn import IndexHistory
from degreedesk.quant.engines.joint.basket import weighted_index
from degreedesk.quant.numerics.arrays import Floats


def basket_history(
    legs: Sequence[IndexHistory], weights: Floats, names: Sequence[str], settled: float = 0.0
) -> IndexHistory:
    """On the years that every leg has, each moved along its own trend. `names` say whose fault a missing year is.

    `settled` is what other stations add to every year.
    """
    years = tuple(sorted(set.intersection(*(set(leg.years) for leg in legs))))
    places = [np.searchsorted(leg.years, years) for leg in legs]

    def summed(values: Sequence[Floats]) -> Floats:
        return weighted_index(weights, np.array([own[kept] for own, kept in zip(values, places, strict=True)]), settled)

    left_out = {
        each.year: replace(each, reason=f"{name}: {each.reason}")
        for leg, name in zip(legs, names, strict=True)
        for each in leg.left_out
    }
    has_trend = all(leg.trend is not None for leg in legs)
    low, high = (settled + np.sort(weights[:, None] * [leg.bounds for leg in legs]).sum(axis=0)).tolist()
    # A gamma distribution is fitted to what a sum has still to gain, and a hedged basket can lose.
    only_gains = (weights > 0).all() and not any(leg.uncut or leg.accrued is None for leg in legs)
    accrued = np.array([leg.accrued for leg in legs])
    filled = np.sum([np.take(leg.filled_days, at) for leg, at in zip(legs, places, strict=True)], 0)
    return IndexHistory(
        years=years,
        raw=summed([leg.raw for leg in legs]),
        detrended=summed([leg.detrended if has_trend else leg.raw for leg in legs]),
        filled_days=tuple(filled.tolist()),
        left_out=tuple(left_out[year] for year in sorted(left_out)),
        trend=float(weights @ [leg.trend for leg in legs]) if has_trend else None,
        accrued=float(weighted_index(weights, accrued, settled)) if only_gains else None,
        bounds=(low, high),
        warming=float(np.average([leg.warming for leg in legs], weights=np.abs(weights))) if has_trend else None,
        either_side=tuple(map(summed, zip(*(leg.either_side for leg in legs), strict=True))) if has_trend else (),
        is_count=legs[0].is_count and bool((np.abs(weights) == 1).all()) and settled % 1 == 0,
        carries_spell=any(leg.carries_spell for leg in legs),
    )
