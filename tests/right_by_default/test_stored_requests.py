"""What was stored before `accept` and `use_forecast` existed keeps its meaning, where today's defaults differ."""

import json
from datetime import date

import pytest
from sqlalchemy import select

from degreedesk.service.books.tables import PositionRow
from degreedesk.service.jobs.tables import Job
from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.service.quotes.work import quote_task
from tests.service.books.steps import basket_of, cold_forecast, new_book, new_site, position, post_quote, quote, value
from tests.service.quotes.steps import HDD, codes, created

ASYNC = {"Prefer": "respond-async"}
# Its base is unlikely, and a forecast will reach it.
WEEK, SWAP = HDD | {"base": 65, "start": "2018-12-03", "end": "2018-12-09"}, {"type": "swap", "strike": 400}
AS_THEN = {"accept": ["implausible_base", "stale_data"]}


def without_new_fields(stored):
    if isinstance(stored, dict):
        return {
            name: without_new_fields(each) for name, each in stored.items() if name not in ("accept", "use_forecast")
        }
    return list(map(without_new_fields, stored)) if isinstance(stored, list) else stored


@pytest.fixture
def client(make_client):
    return make_client(max_inline_seconds=60)


def test_a_quote_and_a_queued_job_get_no_forecast_and_no_refusal(client, session, finish_job):
    site = new_site(client, 0)
    first = quote(client, site, WEEK, SWAP, valuation_date=None, **AS_THEN)
    queued = post_quote(client, site, WEEK, SWAP, ASYNC, valuation_date=None, **AS_THEN)
    row, job = session.scalar(select(QuoteRow)), session.scalar(select(Job))
    row.document, job.payload = json.dumps(without_new_fields(first)), without_new_fields(job.payload)
    session.commit()
    cold_forecast(client, site)
    for again in (
        created(client.post(f"/v1/quotes/{first['id']}/replay")),
        client.get(finish_job(queued)["result_url"]).json(),
    ):
        assert (again["expected_payoff"], again["forecast"]) == (first["expected_payoff"], None)


def test_a_basket_replays_on_the_day_that_it_was_valued_on(client, session):
    basket = basket_of([new_site(client, 0), new_site(client, 1, last=date(2018, 11, 25))], 0.5, 0.5)
    first = quote(client, basket, valuation_date="2018-11-25", paths=1000, premium={"discount_rate": 0.1})
    undated = first | {"request": first["request"] | {"valuation_date": None}}
    session.scalar(select(QuoteRow)).document = json.dumps(without_new_fields(undated))
    session.commit()
    assert created(client.post(f"/v1/quotes/{first['id']}/replay"))["premium"] == first["premium"]


def test_a_position_is_valued_as_accepted_and_on_todays_forecast(client, session):
    site, book = new_site(client, 0), new_book(client)
    position(client, book, site, WEEK, SWAP, premium=0, **AS_THEN)
    row = session.scalar(select(PositionRow))
    row.terms = without_new_fields(row.terms)
    session.commit()
    forecast, valuation = cold_forecast(client, site), value(client, book)
    assert "implausible_base" in codes(valuation) and valuation["stations"][0]["forecast_id"] == forecast["id"]


def test_a_job_drops_the_paths_that_an_earlier_release_drew_for_its_ladder(client, session):
    post_quote(client, new_site(client, 0), headers=ASYNC, paths=1000, ladder={"strikes": [350, 400]})
    task = quote_task(session, session.scalar(select(Job)).payload)
    own, ladder = (task.run_chunk(chunk) for chunk in task.next_chunks(None))
    as_then = [0, ladder[1], 0]  # one tally held the contract and its rungs
    assert task.merge(None, as_then) == {} and task.merge(None, own).keys() == {"0"}
