"""The list against a plain filter in Python, on quotes with ties and gaps in their dates."""

import random
from datetime import UTC, date, datetime, timedelta

import pytest
from sqlalchemy import insert, select, text

from degreedesk.schemas.base import FIRST_DAY, LAST_DAY
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.http.paging import Paging
from degreedesk.service.quotes.listing import QuoteFilter
from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.service.stations.tables import Station
from tests.database_work import work_for_a_page
from tests.service.quotes.steps import CAT, quote

START = date(2016, 2, 1)
MIDNIGHT = datetime(2025, 3, 1, tzinfo=UTC)


def store(session, rows, summary="{}"):
    session.add_all(Station(id=id, name=id) for id in "abc")
    session.add_all(ParameterSetRow(id=id, model="gaussian", parameters={}, warnings=[]) for id in "xyz")
    session.execute(insert(QuoteRow), [row | {"summary": summary, "document": ""} for row in rows])
    session.commit()


def matches(row, wanted):
    dates = {"valuation": row["valuation_date"], "created": row["created_at"].date()}
    return all(
        wanted.get(name, row[name]) == row[name] for name in ("station_id", "parameter_set_id", "valuation_date")
    ) and all(wanted.get(f"{name}_from", day) <= day <= wanted.get(f"{name}_to", day) for name, day in dates.items())


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "days", "moments"), [(1, 3, 12), (2, 2000, 10**9)])
def test_every_filter_gives_the_pages_of_a_plain_one(client, session, paris, seed, days, moments):
    chance = random.Random(seed)
    quote(client, paris, CAT, {"type": "swap", "strike": 200})
    summary = session.scalar(select(QuoteRow.summary))
    session.execute(QuoteRow.__table__.delete())

    def day():
        usual = START + timedelta(days=chance.randint(0, days))
        return chance.choices([usual, FIRST_DAY, LAST_DAY], [30, 1, 1])[0]

    rows = [
        {
            "id": f"quo_{chance.getrandbits(60):015x}",
            "created_at": MIDNIGHT + timedelta(days=3 * chance.randrange(moments) / moments),
            "station_id": chance.choice(["a", "a", "b", None]),
            "parameter_set_id": chance.choice(["x", "x", "z", None]),
            "valuation_date": day(),
        }
        for _ in range(200)
    ]
    store(session, rows, summary)
    rows.sort(key=lambda row: (row["created_at"], row["id"]), reverse=True)
    draws = {"station_id": lambda: chance.choice("aabc"), "parameter_set_id": lambda: chance.choice("xxyz")}
    draws |= dict.fromkeys(("valuation_from", "valuation_to"), day)
    draws |= dict.fromkeys(("created_from", "created_to"), lambda: MIDNIGHT.date() + timedelta(chance.randint(0, 2)))
    found = 0
    for _ in range(100):
        wanted = {name: draw() for name, draw in draws.items() if chance.random() < 0.4}
        wanted |= {"valuation_date": day()} if chance.random() < 0.15 else {}
        expected = [row["id"] for row in rows if matches(row, wanted)]
        limit, cursor = chance.choice([1, 2, 7, 50, 500]), None
        query = QuoteFilter(**{name: str(value) for name, value in wanted.items()})
        for start in range(0, min(max(len(expected), 1), 4 * limit), limit):
            paging = Paging(limit, cursor)
            page, cursor = paging.fetch(session, query.query())
            assert [row.id for row in page] == expected[start : start + limit], (wanted, limit, start)
            assert (cursor is None) == (start + limit >= len(expected))
        answer = client.get("/v1/quotes", params=wanted | {"limit": 500})
        assert len(answer.json()["items"]) == len(expected)
        found += bool(expected)
    assert found > 40


@pytest.mark.parametrize("analysed", [False, True])
def test_a_page_reads_little_of_a_large_book(session, analysed):
    size = 6000
    rows = [
        {
            "id": f"quo_{at}",
            "created_at": MIDNIGHT + timedelta(seconds=at),
            "station_id": "ab"[at % 2],
            "parameter_set_id": "xy"[at % 2],
            "valuation_date": START + timedelta(days=at // 4),
        }
        for at in range(size)
    ]
    store(session, rows)
    if analysed:
        session.execute(text("ANALYZE quotes"))
    scan = work_for_a_page(session, select(QuoteRow).where(QuoteRow.summary == "none"))
    for wanted in ({"station_id": "c"}, {"parameter_set_id": "z"}, {"valuation_date": str(START)}):
        assert work_for_a_page(session, QuoteFilter(**wanted).query()) < scan / 4, wanted
    session.rollback()
