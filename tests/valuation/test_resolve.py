from datetime import date

import numpy as np
import pytest

from degreedesk.errors import Refusal
from degreedesk.valuation.quote.prepare import QuoteRequest
from degreedesk.valuation.resolve.request import pinned, resolve
from tests.valuation.steps import DAY, HDD, JANUARY, TODAY, market, request_of, stations

DECEMBER = HDD | {"start": "2018-11-20", "end": "2018-12-10"}


@pytest.mark.parametrize(
    ("day", "status", "observed", "unreported"),
    [("2018-11-19", "forward", 0, 0), ("2018-11-25", "running", 6, 0), ("2018-12-05", "running", 13, 3)],
)
def test_a_leg_knows_the_days_up_to_its_date_and_no_later(day, status, observed, unreported):
    [leg] = resolve(request_of(DECEMBER, valuation_date=day), market(), TODAY).legs
    assert (leg.status, len(leg.observed.celsius), leg.unreported_days) == (status, observed, unreported)
    assert leg.series.end == leg.last_known == min(date.fromisoformat(day), DAY)
    assert leg.accrued == pytest.approx(
        np.maximum(15.5 - leg.series.between(leg.index.start, leg.last_known).values, 0).sum()
    )


def test_by_default_a_basket_is_dated_by_its_latest_station():
    request = request_of(DECEMBER, weights=(1, 2), valuation_date=None)
    contract = resolve(request, stations(market(0, date(2018, 11, 30)), market(1)), TODAY)
    assert [(leg.valuation_date, leg.unreported_days) for leg in contract.legs] == [(DAY, 2), (DAY, 0)]
    assert (contract.first.station_id, contract.is_date_given) == ("stn_0", False)


def test_legs_that_are_alike_are_held_once_and_one_of_no_weight_not_at_all():
    legs = [{"parameter_set_id": f"par_{place}", "weight": weight} for place, weight in [(0, 0.25), (1, 0), (0, 0.75)]]
    contract = resolve(request_of(weights=(1,), basket=legs), stations(market(0), market(1), market(0)), TODAY)
    assert contract.is_plain and contract.legs[0] is contract.legs[2] is contract.first


def test_a_pinned_request_names_the_revision_that_was_read():
    dated = QuoteRequest(request=request_of(), today=TODAY)
    request = pinned(dated, resolve(dated.request, market(), TODAY)).request
    assert (request.revision, request.forecast, request.use_forecast) == (1, None, False)


@pytest.mark.parametrize(
    ("terms", "code", "field"),
    [
        ({"end": "2018-12-31"}, "invalid_period", "end"),
        ({"base": None}, "missing_base", "base"),
        ({"type": "CAT"}, "unused_base", "base"),
        ({"threshold": 3}, "field_not_applicable", "threshold"),
        ({"inclusive": True}, "field_not_applicable", "inclusive"),
        ({"type": "DAYS_BELOW", "base": None}, "missing_field", "threshold"),
        ({"type": "DAYS_BELOW", "threshold": 0}, "conflicting_fields", "threshold"),
        ({"element": "tmin"}, "element_mismatch", "element"),
        ({"start": "2029-01-01", "end": "2029-01-31"}, "horizon_too_long", "end"),
    ],
)
def test_terms_that_make_no_index_name_their_field(terms, code, field):
    with pytest.raises(Refusal) as refusal:
        resolve(request_of(HDD | terms), market(), TODAY)
    assert (refusal.value.code, refusal.value.field) == (code, f"contract.index.{field}")


@pytest.mark.parametrize("level", [{"threshold": 0}, {"base": 0}])
def test_a_level_of_zero_is_a_level(level):
    contract = resolve(request_of({"type": "DAYS_BELOW", **JANUARY, **level}), market(), TODAY)
    terms = contract.in_full(contract.terms.payoff).index
    assert (contract.first.index.levels, terms.threshold, terms.base) == ({"threshold": 0}, 0, None)
