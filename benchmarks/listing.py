"""A page of GET /v1/quotes at 100,000 quotes against 1,000: python -m benchmarks.listing [POSTGRES_URL].

Both books have the same shape, so a filter takes the same part of each. Pages are compared at one length, in
the CPU time of the application and the database, so Postgres must run on this machine, under Linux.
"""

import itertools
import random
import secrets
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from fastapi.testclient import TestClient
from sqlalchemy import create_engine, insert, make_url, select, text

from benchmarks.demo import DEMO_QUOTE
from benchmarks.report import table
from degreedesk.cli.demo import FITTED_TO, install_demo
from degreedesk.cli.migrate import migrate
from degreedesk.service.app import create_app
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.http.paging import Paging
from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.service.settings import Settings
from degreedesk.service.stations.tables import Station

SIZES = (1_000, 100_000)
# Each row of the report draws this many of the 630 combinations of filters and cursor.
PAGES, TURNS = 150, 11
FIRST, CREATED, CREATED_DAYS = date(2005, 1, 1), datetime(2024, 1, 1, tzinfo=UTC), 500
# The count of valuation dates, and a quote's place among them from its place in the book, both from 0 to 1.
BOOKS: dict[str, tuple[int, Callable[[float, random.Random], float]]] = {
    "5 dates, in order": (5, lambda place, _: place),
    "10 years of dates, in order": (3650, lambda place, _: place),
    "10 years of dates, shuffled": (3650, lambda _, chance: chance.random()),
}
STATIONS = [None, "main", "other", "oldest", "rare", "unused"]
SETS = [None, "main", "other", "oldest", "rare", "unused"]


@dataclass(frozen=True)
class Book:
    client: TestClient
    # Nine tenths of the way down.
    deep_cursor: str | None
    postgres_processes: list[int]

    def page(self, query: dict[str, Any]) -> list[Any]:
        return self.client.get("/v1/quotes", params=query).raise_for_status().json()["items"]

    def cpu_seconds(self) -> float:
        nanoseconds = (Path(f"/proc/{pid}/schedstat").read_text().split()[0] for pid in self.postgres_processes)
        return time.process_time() + sum(map(int, nanoseconds)) / 1e9


@contextmanager
def _database(server: str | None) -> Iterator[str]:
    if server is None:
        with tempfile.TemporaryDirectory() as folder:
            yield f"sqlite:///{folder}/bench.db"
        return
    url, name = make_url(server).set(drivername="postgresql+psycopg"), f"degreedesk_bench_{secrets.token_hex(6)}"
    with create_engine(url, isolation_level="AUTOCOMMIT").connect() as admin:
        admin.execute(text(f"CREATE DATABASE {name}"))
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(text(f"DROP DATABASE {name} WITH (FORCE)"))


def _owner(at: int, size: int) -> dict[str, str]:
    """Each station has its own set, but for the oldest tenth, in which the main station has the oldest set too."""
    if at % (size // 5) == size // 10:
        return {"station_id": "rare", "parameter_set_id": "rare"}
    if at < size // 10:
        return {"station_id": "oldest" if at % 4 else "main", "parameter_set_id": "oldest"}
    return dict.fromkeys(("station_id", "parameter_set_id"), "main" if at % 5 else "other")


@contextmanager
def _book(server: str | None, name: str, size: int) -> Iterator[Book]:
    (dates, placed), chance = BOOKS[name], random.Random(1)
    with _database(server) as url, TestClient(create_app(Settings(database_url=url)), "http://localhost") as client:
        with client.app.state.sessions() as session:
            migrate(session.get_bind())
            if server:
                session.execute(text("ALTER TABLE quotes SET (autovacuum_enabled = false)"))
            install_demo(session, FITTED_TO)
            session.commit()
            client.post("/v1/quotes", json=DEMO_QUOTE).raise_for_status()
            summary = session.scalar(select(QuoteRow.summary))
            session.add_all(Station(id=id, name=id) for id in STATIONS[1:])
            session.add_all(ParameterSetRow(id=id, model="gaussian", parameters={}, warnings=[]) for id in SETS[1:])
            session.execute(QuoteRow.__table__.delete())
            rows = [
                {
                    "id": f"quo_{at:026}",
                    "created_at": CREATED + timedelta(days=CREATED_DAYS * at / size),
                    "valuation_date": FIRST + timedelta(days=int(dates * placed(at / size, chance))),
                    "summary": summary,
                    "document": summary,
                    **_owner(at, size),
                }
                for at in range(size)
            ]
            session.execute(insert(QuoteRow), rows)
            session.commit()
            oldest = select(QuoteRow).where(QuoteRow.created_at <= rows[size // 10]["created_at"])
            cursor = Paging(1).fetch(session, oldest)[1]
            backends = text(
                "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND usename IS NOT NULL"
            )
            book = Book(client, cursor, list(session.scalars(backends)) if server else [])
        yield book


def _filters(book: str) -> list[dict[str, Any]]:
    def day(place: float) -> date:
        return FIRST + timedelta(days=int(BOOKS[book][0] * place))

    def created(place: float) -> date:
        return CREATED.date() + timedelta(days=int(CREATED_DAYS * place))

    owners = [(station, None) for station in STATIONS] + [(None, id) for id in SETS[1:]]
    owners += [("main", "main"), ("main", "other"), ("main", "oldest"), ("rare", "main")]
    valuations = [
        {},
        {"valuation_date": day(0)},
        {"valuation_from": day(0.01)},
        {"valuation_to": day(0.5)},
        {"valuation_from": day(0.3), "valuation_to": day(0.31)},
        {"valuation_from": day(0.1), "valuation_to": day(0.8)},
        {"valuation_from": day(1.1)},
    ]
    creations = [{}, {"created_from": created(0.5)}, {"created_from": created(0.02), "created_to": created(0.6)}]
    return [
        {name: id for name, id in zip(("station_id", "parameter_set_id"), owner, strict=True) if id} | valued | stored
        for owner, valued, stored in itertools.product(owners, valuations, creations)
    ]


def _timer(books: list[Book], wanted: dict[str, Any], deep: bool) -> Callable[[], list[float]]:
    """Each call takes another turn and gives each book's median seconds, for as many items as the small one has."""
    queries = [wanted | ({"cursor": book.deep_cursor} if deep else {}) for book in books]
    small, large = (len(book.page(query)) for book, query in zip(books, queries, strict=True))
    limit = {"limit": max(small, 1)} if large > small else {}
    times: list[list[float]] = [[] for _ in books]

    def turn() -> list[float]:
        for book, query, own in zip(books, queries, times, strict=True):
            start = book.cpu_seconds()
            book.page(query | limit)
            own.append(book.cpu_seconds() - start)
        return list(map(statistics.median, times))

    return turn


def _rows(server: str | None, name: str) -> Iterator[list[str]]:
    with ExitStack() as stack:
        books = [stack.enter_context(_book(server, name, size)) for size in SIZES]
        for analysed in (False, True):
            for book in books if analysed else ():
                with book.client.app.state.sessions.begin() as session:
                    session.execute(text("ANALYZE"))
            every = list(itertools.product(_filters(name), (False, True)))
            cases = random.Random(f"{name}{analysed}").sample(every, PAGES)
            timers = [_timer(books, *case) for case in cases]
            times, turns = [turn() for turn in timers], Counter[int]()
            # The worst gets another turn until one stays so, since it may only have met a collection or a cold cache.
            while turns[worst := max(range(PAGES), key=lambda at: times[at][1] / times[at][0])] < TURNS:
                times[worst], turns[worst] = timers[worst](), turns[worst] + 1
            ratios, (wanted, deep) = [large / small for small, large in times], cases[worst]
            page = "&".join(f"{key}={value}" for key, value in wanted.items()) + ", deep" * deep
            figures = [1e3 * statistics.median(large for _, large in times), statistics.median(ratios), ratios[worst]]
            yield [name, "yes" if analysed else "no", *(f"{it:.2f}" for it in figures), page]


def main() -> None:
    server = sys.argv[1] if len(sys.argv) > 1 else None
    header = ["Book", "Statistics", "Median at 100,000, ms", "Median ratio", "Worst ratio", "Worst page"]
    table(header, (row for name in BOOKS for row in _rows(server, name)))


if __name__ == "__main__":
    main()
