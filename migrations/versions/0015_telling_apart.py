"""What tells stored things apart: positions' numbers, the terms that lists lacked, and what a restore went back to."""

import json
from collections.abc import Callable
from datetime import date, timedelta
from itertools import groupby
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

_STATIONS = sa.table("stations", sa.column("id"), sa.column("extremes", sa.JSON))


def upgrade() -> None:
    op.add_column("stations", sa.Column("extremes", sa.JSON, nullable=False, server_default="{}"))
    op.add_column("station_revisions", sa.Column("target", sa.Integer))
    op.add_column("parameter_sets", sa.Column("request", sa.JSON))
    op.add_column("jobs", sa.Column("subject", sa.JSON))
    op.add_column("books", sa.Column("last_number", sa.Integer, nullable=False, server_default="0"))
    op.add_column("positions", sa.Column("number", sa.Integer, nullable=False, server_default="0"))
    op.create_index("ix_sensitivities_created_at", "sensitivities", ["created_at"], if_not_exists=True)
    _number_positions()
    _add_to_summaries("quotes", _terms_of_quote, at_once=1000)
    _add_to_summaries("valuations", _terms_of_valuation, at_once=10)
    for (station,) in _run("SELECT id FROM stations WHERE revision > 0").all():
        _read_revisions(station)


def _run(sql: str, values: Any = None) -> Any:
    return op.get_bind().execute(sa.text(sql), values)


def _number_positions() -> None:
    """As the desk had them, by their place."""
    places = "SELECT id, row_number() OVER (PARTITION BY book_id ORDER BY book_revision) AS number FROM positions"
    if numbers := _run(places).mappings().all():
        _run("UPDATE positions SET number = :number WHERE id = :id", numbers)
    _run("UPDATE books SET last_number = position_count")


def _add_to_summaries(table: str, terms_of: Callable[[Any], dict[str, Any]], at_once: int) -> None:
    following = f"SELECT id, summary, document FROM {table} WHERE id > :last ORDER BY id LIMIT {at_once}"
    last = ""
    while rows := _run(following, {"last": last}).all():
        summaries = [
            {"id": id, "summary": json.dumps(json.loads(summary) | terms_of(json.loads(whole)), separators=(",", ":"))}
            for id, summary, whole in rows
        ]
        _run(f"UPDATE {table} SET summary = :summary WHERE id = :id", summaries)
        last = rows[-1].id


def _terms_of_quote(quote: Any) -> dict[str, Any]:
    index, payoff = quote["contract"]["index"], quote["contract"]["payoff"]
    sets = [leg["parameter_set_id"] for leg in quote.get("basket") or () if leg["parameter_set_id"]]
    settlement = {name: index.get(name) for name in ("daily_mean", "resolution", "rounding", "fill")}
    return settlement | {"direction": payoff["direction"], "basket_parameter_set_ids": sets}


def _terms_of_valuation(valuation: Any) -> dict[str, Any]:
    return {"request": {"use_forecast": False} | valuation["request"]}  # it had only the forecasts that it named


def _read_revisions(station: str) -> None:
    """A restore went back to the latest earlier revision that had the same values."""
    key = {"station": station}
    restores = "SELECT revision FROM station_revisions WHERE station_id = :station AND action = 'restore'"
    restored = set(_run(restores, key).scalars())
    rows = "SELECT revision, year, celsius FROM observation_years WHERE station_id = :station ORDER BY revision"
    years: dict[int, bytes] = {}
    seen = {hash(frozenset()): 0}
    for number, written in groupby(_run(rows, key).all(), lambda row: row.revision):
        for _, year, celsius in written:
            values = np.frombuffer(celsius, "<f8")
            years[year] = b"" if np.isnan(values).all() else np.where(np.isnan(values), np.nan, values + 0.0).tobytes()
        state = hash(frozenset(each for each in years.items() if each[1]))
        if number in restored and state in seen:
            change = "UPDATE station_revisions SET target = :target WHERE station_id = :station AND revision = :number"
            _run(change, key | {"number": number, "target": seen[state]})
        seen[state] = number
    op.get_bind().execute(_STATIONS.update().where(_STATIONS.c.id == station).values(extremes=_extremes(years)))


def _extremes(years: dict[int, bytes]) -> dict[str, Any]:
    days: dict[str, list[date]] = {"tmax": [], "tmin": []}
    for year, celsius in sorted(each for each in years.items() if each[1]):
        tmax, tmin, _ = np.frombuffer(celsius).reshape(3, -1)
        for name, values in (("tmax", tmax), ("tmin", tmin)):
            usable = np.flatnonzero(np.isfinite(values) & ~(tmax < tmin - 1e-9))
            days[name] += [date(year, 1, 1) + timedelta(day) for day in usable.tolist()]
    return {
        name: {"first_date": str(held[0]), "last_date": str(held[-1]), "days": len(held)}
        for name, held in days.items()
        if held
    }
