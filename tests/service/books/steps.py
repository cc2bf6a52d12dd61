"""A client's steps to a basket and a valued book, on simulated stations that share their weather."""

from datetime import date
from functools import cache

import numpy as np

from degreedesk.ingest.record import Record
from degreedesk.quant.engines.paths.series import simulate_many
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.service.stations.service import store_observations
from tests.service.quotes.steps import CALL, HDD, created, hand_set, new_station

START, DAY = date(1999, 1, 1), date(2018, 12, 2)
CORRELATIONS = (1.0, 0.9, 0.6)  # with the first station


@cache
def weather():
    paths, usual = (
        simulate_many(PARIS, START, DAY, seed=4),
        PARIS.seasonal_mean(model_time(PARIS.origin, date_range(START, DAY))),
    )
    return [
        (usual + shared * (paths[0] - usual) + np.sqrt(1 - shared**2) * (paths[place] - usual)).round(1)
        for place, shared in enumerate(CORRELATIONS)
    ]


def new_site(client, place, first=START, last=DAY):
    """The fields that name a station and the paper's model on it."""
    station, values = new_station(client), weather()[place][(first - START).days : (last - START).days + 1]
    with client.app.state.sessions.begin() as session:
        store_observations(session, station, Record.of(first, tavg=values))
    return {"parameter_set_id": hand_set(client), "station_id": station}


def basket_of(sites, *weights):
    return {"basket": [site | {"weight": weight} for site, weight in zip(sites, weights, strict=False)]}


def contract(index=HDD, payoff=CALL):
    return {"contract": {"index": index, "payoff": payoff}}


def post_quote(client, source, index=HDD, payoff=CALL, headers=None, **more):
    return client.post(
        "/v1/quotes", json=source | contract(index, payoff) | {"valuation_date": str(DAY)} | more, headers=headers
    )


def quote(client, *args, **more):
    return created(post_quote(client, *args, **more))


def new_book(client, **terms):
    return client.post("/v1/books", json={"name": "Winter"} | terms).headers["Location"]


def id_of(url):
    return url.rsplit("/", 1)[1]


def post_position(client, book, source, index=HDD, payoff=CALL, quantity=1, **more):
    return client.post(f"{book}/positions", json=source | contract(index, payoff) | {"quantity": quantity} | more)


def position(client, *args, **more):
    return created(post_position(client, *args, **more))


def post_valuation(client, book, headers=None, **more):
    return client.post(
        f"{book}/valuations", json={"valuation_date": str(DAY), "scenarios": 20_000} | more, headers=headers
    )


def value(client, book, **more):
    return created(post_valuation(client, book, **more))


def cold_forecast(client, site):
    days = "".join(f"2018-12-{day:02},-2\n" for day in range(3, 13))
    url = f"/v1/stations/{site['station_id']}/forecasts?issued=2018-12-03&unit=C"
    return {"id": created(client.post(url, content=f"date,tavg\n{days}"))["id"], "bias": 0}
