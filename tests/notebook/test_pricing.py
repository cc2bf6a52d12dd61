"""The notebook's answers are the service's, field for field."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import degreedesk as dd
from tests.service.quotes.steps import created, new_station

pytestmark = pytest.mark.filterwarnings("ignore::degreedesk.DegreedeskWarning")

STRIP = {"type": "HDD", "base": 18, "start": "2013-11-01", "end": "2014-03-31"}
CALL = {"type": "call", "strike_quantile": 0.9, "tick": 1000}
STORED = {"id", "created_at", "station_id", "parameter_set_id", "request"}


@pytest.fixture(scope="module")
def file(shared):
    return shared / "stations/files/noaa-ghcnd-dly/USW00094846.dly"


@pytest.fixture(scope="module")
def model(file):
    return dd.calibrate(dd.read_station(file), end="2013-09-30")


def figures(answer):
    fields = answer if isinstance(answer, dict) else answer.model_dump(mode="json")
    return {name: value for name, value in fields.items() if name not in STORED}


def test_every_figure_and_warning_is_the_services(client, file, model):
    station = new_station(client)
    report = created(
        client.post(f"/v1/stations/{station}/observations", files={"file": (file.name, file.read_bytes())})
    )
    fitted = created(client.post("/v1/calibrations", json={"station_id": station, "end": "2013-09-30"}))
    assert (figures(model.station.report), figures(model)) == (figures(report), figures(fitted))

    past = STRIP | {"start": "2011-11-01", "end": "2012-03-31"}
    served = client.get(f"/v1/stations/{station}/index", params=past).json()
    assert figures(dd.observed_index(model.station, dd.Index(**past))) == figures(served)

    for index, preset, options in [
        (STRIP, None, {"seed": 5, "premium": {"std_share": 0.2}, "ladder": {"strikes": [3000, 3500]}}),
        (STRIP | {"base": 65}, "us", {"method": "monte_carlo", "paths": 5000}),
        (STRIP, None, {"method": "burn", "history": {"years": 8}}),
        ({"type": "CAT", "start": "2013-09-01", "end": "2013-09-30"}, None, {"valuation_date": "2013-09-10"}),
    ]:
        options = {"valuation_date": "2013-09-30"} | options
        contract = {"index": index, "payoff": CALL, "preset": preset}
        body = {"parameter_set_id": fitted["id"], "contract": contract, **options}
        served = created(client.post("/v1/quotes", json=body))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", dd.DegreedeskWarning)
            quote = dd.quote(model, dd.Index(**index), dd.Payoff(**CALL), preset=preset, **options)
        assert figures(quote) == figures(served)
        assert [str(each.message) for each in caught] == [f"{n['code']}: {n['message']}" for n in served["warnings"]]
    assert served["warnings"]


def test_terms_are_taken_as_people_write_them(model):
    plain = dd.quote(model, STRIP, CALL, valuation_date="2013-09-30", premium={"payment_date": "2014-04-30"})
    index = dd.Index("hdd", "1 Nov 2013", pd.Timestamp("2014-03-31"), base=np.int64(18), unit="c")
    options = {"valuation_date": np.datetime64("2013-09-30"), "premium": {"payment_date": "30/04/2014"}, "paths": None}
    written = dd.quote(pickle.loads(pickle.dumps(model)), index, dd.Payoff(**CALL | {"type": "Call"}), **options)
    assert (written.expected_payoff, written.premium) == (plain.expected_payoff, plain.premium)
    assert repr(written).startswith(f"Quote(expected_payoff={plain.expected_payoff}, ") and len(repr(written)) < 300


def test_a_station_alone_is_priced_on_its_past_years(model):
    january, mean = dd.Index("HDD", "2014-01-01", "2014-01-31", base=18), dd.Payoff("swap", strike=0)
    options = {"method": "burn", "valuation_date": "2013-09-30", "history": {"detrend": False, "years": 5}}
    means = model.station.to_frame()["mean"]
    by_hand = [(18 - means.loc[f"{year}-01"]).clip(lower=0).sum() for year in range(2009, 2014)]
    assert dd.quote(model.station, january, mean, **options).expected_payoff == pytest.approx(np.mean(by_hand))


def test_another_station_is_refused_unless_it_is_accepted(model):
    warmer, day = dd.read_station(model.station.to_frame()[["tmax", "tmin"]] + 1, unit="C"), "2013-09-30"
    with pytest.raises(dd.DegreedeskError, match="add `station_mismatch` to `accept`"):
        dd.quote(model, STRIP, CALL, station=warmer, valuation_date=day)
    quote = dd.quote(model, STRIP, CALL, station=warmer, valuation_date=day, accept=["station_mismatch"])
    own = dd.quote(model, STRIP, CALL, valuation_date=day)
    assert quote.state.temperature == pytest.approx(own.state.temperature + 1)
    assert {warning.code for warning in quote.warnings} - {warning.code for warning in own.warnings} == {
        "station_mismatch"
    }


@pytest.mark.parametrize("adjustments", [None, [{"date": "2005-01-01", "size": 0.4}]])
def test_a_later_file_of_the_same_station_gives_the_price_of_the_whole(model, adjustments):
    frame, options = model.station.to_frame()[["tmax", "tmin"]], {"model": "gaussian", "adjustments": adjustments}
    earlier = dd.calibrate(dd.read_station(frame[:"2012-12-31"], unit="C"), **options)
    whole = dd.calibrate(model.station, end="2012-12-31", **options)
    later = dd.quote(earlier, STRIP, CALL, station=model.station, valuation_date="2013-09-30")
    assert figures(later) == figures(dd.quote(whole, STRIP, CALL, valuation_date="2013-09-30"))


@pytest.mark.parametrize(
    ("call", "code", "field"),
    [
        (lambda model: dd.Index("HDD", "01/02/2025", "2025-03-01", base=18), "invalid_date", "start"),
        (lambda model: dd.Index("HDD", "2025-01-01", "2025-03-01", bsae=18), "invalid_request", "bsae"),
        (lambda model: dd.Payoff("call", strike=1, limit=np.True_), "invalid_request", "limit"),
        (lambda model: dd.Payoff("call", strike=float("nan")), "invalid_request", "strike"),
        (lambda model: dd.calibrate(model.station, model="heston"), "invalid_choice", "model"),
        (lambda model: dd.calibrate(model.station, start="2013-01-01", end="2013-02-01"), "too_little_data", None),
        (lambda model: dd.calibrate(model), "invalid_request", "station"),
        (lambda model: dd.quote(model.station, STRIP, CALL), "missing_field", "method"),
        (lambda model: dd.quote(model, STRIP, CALL, revision=2), "invalid_request", "revision"),
        (lambda model: dd.quote(model, STRIP, {"type": "call"}), "missing_field", "payoff.strike"),
        (lambda model: dd.quote(model, STRIP | {"end": "2029-01-01"}, CALL), "period_too_long", "index.end"),
        (lambda model: dd.quote(model, STRIP, CALL, premium={"rate": 1}), "invalid_request", "premium.rate"),
    ],
)
def test_a_refusal_names_its_cause_and_argument(model, call, code, field):
    with pytest.raises(dd.DegreedeskError) as refusal:
        call(model)
    assert (refusal.value.code, refusal.value.field) == (code, field)


def test_a_basket_is_a_list_of_calibrations_and_weights(model):
    one_year_less = dd.calibrate(model.station, end="2012-09-30")
    terms = {"valuation_date": "2013-10-01", "paths": 4096}
    first, second = (dd.quote(each, STRIP, CALL, **terms).index.mean for each in (model, one_year_less))
    basket = dd.quote([(model, 0.25), (one_year_less, np.float64(0.5)), (model, 1)], STRIP, CALL, **terms)
    assert [leg.index_mean for leg in basket.basket] == [first, second, first]
    assert basket.index.mean == pytest.approx(1.25 * first + 0.5 * second)
    for source, more in (
        ([model], {}),
        ([(model, 1)], {"station": model.station}),
        ([(model.station, 1)], {}),
        ([], {}),
    ):
        with pytest.raises(dd.DegreedeskError):
            dd.quote(source, STRIP, CALL, **more)
