"""Baskets and books on newly calibrated real stations, whose days are less alike than their months."""

import numpy as np
import pandas as pd
import pytest

from tests.service.books.steps import basket_of, id_of, new_book, position, quote, value
from tests.service.quotes.steps import calibrated, codes, created, new_station

MEAN, STAND_INS = {"type": "swap", "strike": 0}, {"short_cover_dependence", "spread_between_stations"}
JULY_DAY = {"type": "CAT", "start": "2019-07-15", "end": "2019-07-15"}
TWO_DAYS, CALL = JULY_DAY | {"end": "2019-07-16"}, {"type": "call", "strike": 44}


@pytest.fixture
def cities(client, shared):
    sites = []
    for name in ("berlin_tempelhof", "paris_montsouris"):
        days, station = pd.read_csv(shared / "panel" / f"{name}.csv.gz"), new_station(client)
        text = days[days.date.between("1988", "2018-12-02")].to_csv(index=False)
        created(client.post(f"/v1/stations/{station}/observations?unit=C", content=text))
        sites.append({"parameter_set_id": calibrated(client, station), "station_id": station})
    return sites


@pytest.mark.slow
def test_a_day_has_the_correlation_of_days_and_no_warning_unless_the_sets_lack_it(client, cities):
    def correlation_and_warnings(sites):
        both, spread = (quote(client, basket_of(sites, 1, sign), JULY_DAY, MEAN, paths=40_000) for sign in (1, -1))
        stds = [quote(client, site, JULY_DAY, MEAN)["index"]["std"] for site in sites]
        covariance = (both["index"]["std"] ** 2 - spread["index"]["std"] ** 2) / 4
        return covariance / np.prod(stds), STAND_INS.intersection(codes(spread))

    assert correlation_and_warnings(cities) == (pytest.approx(0.48, abs=0.04), set())
    older = [
        site | {"parameter_set_id": calibrated(client, site["station_id"], daily_dependence=False)} for site in cities
    ]
    assert correlation_and_warnings(older) == (pytest.approx(0.66, abs=0.05), {"short_cover_dependence"})


@pytest.mark.slow
def test_marginal_risk_on_a_further_station_is_what_booking_it_changes(client, cities):
    book = new_book(client)
    against_nothing = quote(client, basket_of(cities, 0.5, 0.5), TWO_DAYS, CALL, book_id=id_of(book))
    position(client, book, cities[0], TWO_DAYS, CALL)
    before = value(client, book)
    quoted = quote(client, cities[1], TWO_DAYS, CALL, book_id=id_of(book))
    created(client.post(f"{book}/positions", json={"quote_id": quoted["id"], "quantity": 1}))
    after = value(client, book)
    assert quoted["marginal"]["cvar"] == pytest.approx(after["cvar"] - before["cvar"], rel=1e-3)
    assert STAND_INS.isdisjoint(codes(against_nothing) + codes(quoted) + codes(after))
