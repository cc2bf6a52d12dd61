"""What must hold for any terms, on simulated stations that share their weather and end on different days."""

from datetime import timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.right_by_default.steps import book_of, made, price
from tests.service.books.steps import DAY, new_site
from tests.service.quotes.steps import calibrated, created, figures

pytestmark = pytest.mark.usefixtures("fitted_once")

few = settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
LATE_DAYS = (0, 2, 9)
INDICES = [
    {"type": "HDD", "base": 8},
    {"type": "CAT"},
    {"type": "AVERAGE", "unit": "F"},
    {"type": "DAYS_BELOW", "threshold": 6},
    {"type": "SPELL_ABOVE", "threshold": 5},
    {"type": "MINIMUM"},
]


@pytest.fixture
def client(make_client, today_is):
    today_is(DAY + timedelta(days=1))
    return make_client(max_inline_seconds=60)


@pytest.fixture
def sites(client):
    """The first two have today's forecast."""
    stations = [new_site(client, at, last=DAY - timedelta(late))["station_id"] for at, late in enumerate(LATE_DAYS)]
    for station in stations[:2]:
        days = [{"date": str(DAY + timedelta(lead)), "tavg": 3 + lead % 3} for lead in range(1, 9)]
        created(client.post(f"/v1/stations/{station}/forecasts?unit=C", json={"issued": days[0]["date"], "days": days}))
    return [{"parameter_set_id": calibrated(client, station, end=str(DAY - timedelta(30)))} for station in stations]


@st.composite
def contracts(draw, starts=(-20, 20), lengths=(22, 40), indices=INDICES):
    start = DAY + timedelta(draw(st.integers(*starts)))
    end = start + timedelta(draw(st.integers(*lengths)))
    index = draw(st.sampled_from(indices)) | {"start": str(start), "end": str(end)}
    payoff = {"type": draw(st.sampled_from(["call", "put", "straddle"])), "strike_quantile": draw(st.floats(0.3, 0.7))}
    return {"contract": {"index": index, "payoff": payoff | {"tick": 100}}}


def weighted(sites, *weights):
    return {"basket": [site | {"weight": weight} for site, weight in zip(sites, weights, strict=True)]}


@few
@given(contracts(), st.permutations(range(3)), st.booleans())
def test_a_leg_of_weight_0_changes_nothing(client, sites, contract, order, in_basket):
    idle, *others = (sites[place] for place in order)
    held, weights = (others, (0.6, 0.4)) if in_basket else (others[:1], (1,))
    body = contract | {"paths": 1000, "accept": ["stale_data"]}
    without = price(client, body | (weighted(held, *weights) if in_basket else held[0]))
    assert "error" not in without and price(client, body | weighted([idle, *held], 0, *weights)) == without


@few
@given(contracts((12, 200), indices=INDICES[1:3]), st.integers(-300, 0))
def test_a_days_more_lead_moves_a_price_little(client, sites, contract, back):
    day = DAY + timedelta(back)
    lead = (DAY.fromisoformat(contract["contract"]["index"]["start"]) - day).days
    terms = {"valuation_date": str(day), "vary": {"lead_days": [lead - 1, lead + 1]}}
    study = made(client, "sensitivities", sites[0] | contract | terms)
    assert all(abs(each["change"]) < 0.02 * study["base"]["risk"]["std"] for each in study["scenarios"])


@few
@given(contracts(), st.booleans(), st.sampled_from(["auto", "monte_carlo", "burn"]), st.integers(0, 2**32))
def test_a_ladder_changes_no_other_figure(client, sites, contract, in_basket, method, seed):
    body = (weighted(sites[:2], 0.5, 0.5) if in_basket else sites[1]) | contract | {"method": method, "seed": seed}
    body |= {} if method == "burn" else {"tolerance": 0.03}
    ladder = {"strike_quantiles": [0.1, 0.9], "limits": [None, 500]}
    plain, laddered = (figures(made(client, "quotes", body, ladder=each)) for each in (None, ladder))
    assert {name for name in plain if plain[name] != laddered[name]} == {"ladder", "request"}


@pytest.mark.slow
@few
@given(contracts(), st.sampled_from([(1, 0, 0), (0, 1, 0), (0.5, 0.3, 0.2)]), st.sampled_from([1, -2.5]))
def test_a_quote_booked_and_valued_on_its_own_date_shows_no_profit(client, sites, contract, weights, quantity):
    source = sites[weights.index(1)] if 1 in weights else weighted(sites, *weights)
    quote = made(client, "quotes", source | contract, ladder={"strike_quantiles": [0.2, 0.8]})
    book = book_of(client, {"quote_id": quote["id"], "quantity": quantity})
    valuation = made(client, f"{book}/valuations", {"valuation_date": quote["valuation_date"], "scenarios": 20_000})
    assert valuation["expected_result"] == 0
    assert valuation["std"] == pytest.approx(abs(quantity) * quote["risk"]["std"], rel=0.06)


@few
@given(
    contracts((-30, -10), (9, 9), INDICES[1:3]),
    st.integers(0, 400),
    st.sampled_from([None, "interpolate", "climatology"]),
    st.sampled_from([(0, 0, 1), (1, 0, 0.1), (1, -1, 1)]),
)
def test_nothing_is_settled_or_certain_while_a_day_is_unreported(client, sites, contract, later, fill, weights):
    index = contract["contract"]["index"] | {"fill": fill}
    unreported = max((DAY.fromisoformat(index["end"]) - DAY).days + LATE_DAYS[2], 0)
    terms = weighted(sites, *weights) | {"contract": {"index": index, "payoff": {"type": "swap", "strike": 0}}}
    dated = {"valuation_date": str(DAY + timedelta(later))}
    valuation = made(client, f"{book_of(client, terms)}/valuations", dated, scenarios=10_000)
    for method in ("auto", "burn"):
        quote = made(client, "quotes", terms | dated, method=method)
        assert quote["index"]["unreported_days"] == valuation["positions"][0]["unreported_days"] == unreported
        assert (
            (quote["status"] == "settled") == (quote["risk"]["std"] == 0) == (valuation["std"] == 0) == (not unreported)
        )
        assert quote["expected_payoff"] == pytest.approx(valuation["expected_payout"], abs=1e-9 + 3 * valuation["std"])
