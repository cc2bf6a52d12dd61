"""How far to trust a weather forecast: its bias and its weight at each lead, from its provider's record at the station.

A day's lead counts from the issue, whose own day is lead 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.observations.series import DailySeries

# The leads that are verified together. The last group serves all later leads too, whose own errors are mostly weather.
LEAD_GROUPS = ((1,), (2,), (3, 4, 5))
VERIFIED_DAYS, LEAST_VERIFIED_DAYS = 30, 7
UNKNOWN_BIAS = 1.0  # Celsius: its standard deviation
_FIRST_WEIGHT, _HALF_WEIGHT_LEAD, _STEEPNESS = 0.9, 10.0, 3.5
_USUAL_SKILL_DAYS = 20  # the verified days that the usual weights count for
_MOST_LEARNT_WEIGHT = 0.96


@dataclass(frozen=True)
class Verification:
    """A group of leads on that many past days, in Celsius: forecast less observed, and a day's scatter about that."""

    first_lead: int
    days: int
    bias: float
    standard_error: float
    error_sd: float


def verify(
    forecasts: Sequence[tuple[date, DailySeries]], observed: DailySeries, as_of: date
) -> tuple[Verification, ...]:
    """Of forecasts and their issue dates, on the days up to `as_of`. A group with too few days is left out."""
    first, leads = as_of - timedelta(days=VERIFIED_DAYS - 1), LEAD_GROUPS[-1][-1]
    foretold = np.full((leads, VERIFIED_DAYS), np.nan)
    for issued, series in forecasts:
        offset, skipped = (issued - first).days, (series.start - issued).days
        for lead, value in enumerate(series.values[: max(leads - skipped, 0)].tolist(), skipped):
            if lead >= 0 and 0 <= offset + lead < VERIFIED_DAYS:
                foretold[lead, offset + lead] = value
    errors, groups = foretold - observed.between(first, as_of).values, []
    for group in LEAD_GROUPS:
        own = errors[group[0] - 1 : group[-1]]
        seen = np.isfinite(own)
        counts = seen.sum(axis=0)
        # A day's forecasts share most of their error, so it is the days that count as independent.
        by_day = np.where(seen, own, 0.0).sum(axis=0)[counts > 0] / counts[counts > 0]
        if (days := len(by_day)) >= LEAST_VERIFIED_DAYS:
            bias, error = float(by_day.mean()), float(by_day.std(ddof=1) / np.sqrt(days))
            groups.append(Verification(group[0], days, bias, error, float(own[seen].std(ddof=1))))
    return tuple(groups)


def verification_at(record: Sequence[Verification], lead: int) -> Verification | None:
    first_lead = min(lead, LEAD_GROUPS[-1][0])
    return next((each for each in record if each.first_lead == first_lead), None)


def learnt_weights(leads: Ints, ensemble: bool, record: Sequence[Verification], variances: Floats) -> Floats:
    """The usual decline with the lead, moved towards what the record shows. `variances` are the model's, by lead."""
    weights = _usual_weights(leads)
    for verified in record:
        group = np.array(next(group for group in LEAD_GROUPS if group[0] == verified.first_lead))
        shown = weights_for_errors(np.array(verified.error_sd), variances[group - 1].mean())
        trust = verified.days / (verified.days + _USUAL_SKILL_DAYS)
        served = np.minimum(leads, LEAD_GROUPS[-1][0]) == verified.first_lead
        weights[served] *= 1 + trust * (shown / _usual_weights(group).mean() - 1)
    weights = np.minimum(weights, _MOST_LEARNT_WEIGHT)
    # An ensemble's mean has already drawn back towards the climate as its members part.
    return np.sqrt(weights * np.maximum(weights, _FIRST_WEIGHT)) if ensemble else weights


def weights_for_errors(error_sds: Floats, variances: Floats) -> Floats:
    """The correlation with the weather of a forecast that varies as much as the weather does, and errs by so much."""
    return np.maximum(1 - error_sds**2 / (2 * variances), 0.0)


def _usual_weights(leads: Ints) -> Floats:
    return _FIRST_WEIGHT / (1 + (leads / _HALF_WEIGHT_LEAD) ** _STEEPNESS)
