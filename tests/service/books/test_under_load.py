"""Books that are large, or that change while they are valued."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event

from degreedesk.service.books import marginal, positions, state
from degreedesk.service.jobs.service import has_earlier_twin
from degreedesk.service.quotes import work
from degreedesk.valuation.book.marginal import MarginalRisk
from degreedesk.valuation.book.run import BookRun
from tests.service.books.steps import (
    basket_of,
    cold_forecast,
    id_of,
    new_book,
    position,
    post_position,
    post_quote,
    post_valuation,
    quote,
    value,
)
from tests.service.quotes.steps import CALL, CAT, HDD, created, figures, refused, upload_days

ASYNC = {"Prefer": "respond-async"}
WEEK = HDD | {"start": "2018-12-03", "end": "2018-12-12"}


@pytest.fixture
def book(client, sites):
    book = new_book(client)
    position(client, book, sites[0], WEEK, CALL | {"strike": 120})
    position(client, book, sites[1], CAT, {"type": "put", "strike": 130})
    return book


def valuations(client, book):
    return [each["id"] for each in client.get(f"{book}/valuations").json()["items"]]


def result(client, job):
    assert job["status"] == "succeeded", job
    return client.get(job["result_url"]).json()


def after(monkeypatch, owner, name, action):
    """Does `action` each time that the function has returned."""
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: (real(*arguments), action())[0])


def test_quotes_at_the_same_moment_store_one_valuation(client, sites, book, monkeypatch):
    after(monkeypatch, work, "valuation_row", threading.Barrier(4, timeout=60).wait)
    monkeypatch.setattr("degreedesk.service.http.places.LARGE_MEGABYTES", 1000)
    with ThreadPoolExecutor(4) as pool:
        quotes = list(pool.map(lambda seed: quote(client, sites[2], book_id=id_of(book), seed=seed), range(4)))
    assert {each["marginal"]["valuation_id"] for each in quotes} == {*valuations(client, book)}
    assert len(valuations(client, book)) == 1
    for each in quotes:
        assert figures(created(client.post(f"/v1/quotes/{each['id']}/replay"))) == figures(each)


@pytest.mark.parametrize("first", ["quote", "cancelled quote", "valuation"])
def test_jobs_wait_for_an_earlier_one_and_use_its_valuation(
    client, session, sites, book, finish_job, monkeypatch, first
):
    def queue(seed):
        return post_quote(client, sites[2], headers=ASYNC, book_id=id_of(book), seed=seed)

    leader = post_valuation(client, book, ASYNC) if first == "valuation" else queue(0)
    followers, chunks = [queue(1), queue(2)], []
    assert [has_earlier_twin(session, job.json()["id"]) for job in (leader, *followers)] == [False, True, True]
    position(client, book, sites[2])
    if first == "cancelled quote":
        client.post(leader.headers["Location"] + "/cancel")
    after(monkeypatch, BookRun, "_marks_and_payouts", lambda: chunks.append(1))
    finish_job(leader)
    assert not has_earlier_twin(session, followers[0].json()["id"])
    used = {result(client, finish_job(job))["marginal"]["valuation_id"] for job in followers}
    assert ([*used], chunks) == (valuations(client, book), [1])
    assert len(client.get(f"{book}/valuations/{used.pop()}").json()["positions"]) == 2


@pytest.mark.parametrize("change", ["position", "day", "forecast"])
def test_a_job_does_not_use_a_valuation_of_a_later_state(client, sites, book, finish_job, change):
    queued = post_quote(client, sites[2], headers=ASYNC, book_id=id_of(book))
    {
        "position": lambda: position(client, book, sites[2]),
        "day": lambda: upload_days(client, sites[0]["station_id"], "2018-12-01", [3.05]),
        "forecast": lambda: cold_forecast(client, sites[0]),
    }[change]()
    later = value(client, book)["id"]
    assert result(client, finish_job(queued))["marginal"]["valuation_id"] != later


def test_a_forecast_that_came_while_a_book_was_valued_has_it_valued_again(client, sites, book, finish_job):
    queued = post_valuation(client, book, ASYNC)
    cold_forecast(client, sites[0])
    without = result(client, finish_job(queued))["id"]
    assert quote(client, sites[2], book_id=id_of(book))["marginal"]["valuation_id"] != without


@pytest.mark.parametrize("asked", ["valuation", "quote"])
def test_a_large_book_is_queued_unread_and_valued_as_it_then_stood(
    client, make_client, sites, book, finish_job, monkeypatch, asked
):
    def ask(client):
        if asked == "valuation":
            return post_valuation(client, book)
        return post_quote(client, sites[2], book_id=id_of(book))

    cold_forecast(client, sites[0])
    with monkeypatch.context() as patch:
        patch.setattr(state, "SECONDS_A_LEG", 1.0)
        patch.setattr(state, "_as_quotes", lambda *_: pytest.fail("the positions were read"))
        queued = ask(make_client())
    with monkeypatch.context() as patch:
        patch.setattr(work, "store_valuation", lambda *_: None)
        patch.setattr(work, "store_quote", lambda _, quote: work.Document("/", quote.model_dump_json()))
        expected = created(ask(client))
    position(client, book, sites[2])
    upload_days(client, sites[1]["station_id"], "2018-12-02", [3.05])
    cold_forecast(client, sites[0])
    for each in client.get(f"{book}/positions").json()["items"]:
        client.delete(f"{book}/positions/{each['id']}")
    assert refused(client.delete(f"/v1/parameter-sets/{sites[0]['parameter_set_id']}"), 409)
    made = result(client, finish_job(queued))
    if asked == "valuation":
        assert figures(made) == figures(expected)
    else:
        assert made["marginal"] | {"valuation_id": None} == expected["marginal"] | {"valuation_id": None}


def test_a_book_has_a_limit_on_its_legs(client, sites, book, monkeypatch):
    monkeypatch.setattr(positions, "MOST_BOOK_LEGS", 5)
    wide = position(client, book, basket_of(sites, 1, 1, 1))
    assert refused(post_position(client, book, sites[0]))[0] == "too_many_positions"
    client.delete(f"{book}/positions/{wide['id']}")
    assert [post_position(client, book, sites[0]).status_code for _ in range(4)] == [201, 201, 201, 422]


def test_a_valuation_has_the_positions_of_its_revision_whenever_the_book_changes(client, sites, book):
    asking, engine = [], client.app.state.engine

    def change_after_each_read(connection, cursor, statement, *_):
        asking[:] = asking or [connection]
        if connection is asking[0] and not is_writing and statement.startswith("SELECT") and "books" in statement:
            position(client, book, sites[0], CAT, {"type": "swap", "strike": 100})
        elif connection is asking[0] and not statement.startswith("SELECT"):
            is_writing.append(True)

    is_writing = []
    event.listen(engine, "after_cursor_execute", change_after_each_read)
    valued = value(client, book)
    assert 2 < valued["book_revision"] == len(valued["positions"]) < client.get(book).json()["revision"]


@pytest.mark.parametrize("deleted", ["valuation", "book"])
@pytest.mark.parametrize("moment", ["_latest", "_has_the_data", "_loaded"])
def test_what_a_quote_reads_may_be_deleted_at_any_moment(client, sites, book, monkeypatch, deleted, moment):
    valuation = f"{book}/valuations/{value(client, book)['id']}"
    after(monkeypatch, marginal, moment, lambda: client.delete(book if deleted == "book" else valuation))
    assert refused(post_quote(client, sites[0], book_id=id_of(book)), 409)[0] == "deleted_meanwhile"


def test_cancelling_stops_a_ladder_between_its_rungs(client, sites, book, finish_job, monkeypatch):
    value(client, book)
    queued = post_quote(client, sites[0], headers=ASYNC, book_id=id_of(book), ladder={"strikes": [*range(300, 400)]})
    monkeypatch.setattr("degreedesk.service.jobs.run._CHECK_SECONDS", 0)
    rungs = []
    after(
        monkeypatch, MarginalRisk, "figures", lambda: rungs.append(client.post(queued.headers["Location"] + "/cancel"))
    )
    assert (finish_job(queued)["status"], len(rungs)) == ("cancelled", 1)
