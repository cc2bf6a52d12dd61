"""Real stations, cut and moved in time as the faults of ../shared/reference/wrong-defaults.md have them."""

from tests.service.quotes import steps
from tests.service.quotes.steps import created, new_station

TODAY = "2026-12-31"
BERLIN, PARIS = "stations/series/berlin_tempelhof.csv", "stations/series/paris_montsouris.csv"


def calibrated(client, station, **options):
    """The right values are those of release ea60af2's model, which the changelog's upgrade step must still give."""
    off = dict.fromkeys(("day_shape", "seasonal_kappa", "spread_trend", "wander", "daily_dependence"), False)
    return steps.calibrated(client, station, **off, forecast_fading=0, **options)


def station_of(client, path, first="1990", last="2100", years=0):
    """From `first` to `last`, once `years` have been added to its dates."""
    header, *rows = path.read_text().splitlines()
    moved = (f"{int(row[:4]) + years}{row[4:]}" for row in rows)
    text, station = "\n".join([header, *(row for row in moved if first <= row[:10] <= last)]), new_station(client)
    created(client.post(f"/v1/stations/{station}/observations?unit=C", content=text))
    return station


def call(kind, start, end, strike, tick=1000, **index):
    """A request's contract. Degree days have the base 18, unless another is given."""
    base = {"base": 18} if kind in ("HDD", "CDD") else {}
    index = {"type": kind, "start": start, "end": end} | base | index
    return {"contract": {"index": index, "payoff": {"type": "call", "strike": strike, "tick": tick}}}


def post(client, route, body, **more):
    return client.post(f"/v1/{route}", json=body | more)


def made(client, route, body, **more):
    return created(post(client, route, body, **more))


def price(client, body, **more):
    return post(client, "prices", {"quotes": [body | more]}).json()["items"][0]


def book_of(client, *positions):
    book = f"books/{made(client, 'books', {'name': 'Winter'})['id']}"
    for position in positions:
        made(client, f"{book}/positions", {"quantity": 1} | position)
    return book
