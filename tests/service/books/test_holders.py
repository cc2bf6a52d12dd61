"""A refused deletion says what holds the thing."""

from tests.service.books.steps import basket_of, cold_forecast, id_of, new_book, position, post_valuation, quote, value


def why_kept(client, path):
    response = client.delete(path)
    assert response.status_code == 409, response.text
    return response.json()["detail"]


def test_books_are_named_and_jobs_are_counted(client, sites):
    book, forecast = new_book(client), cold_forecast(client, sites[0])
    for _ in range(2):
        position(client, book, sites[0])
    value(client, book, forecasts=[forecast])
    job = post_valuation(client, book, {"Prefer": "respond-async"}).json()
    station, in_book = f"/v1/stations/{sites[0]['station_id']}", f"in the book “Winter” ({id_of(book)})"
    assert why_kept(client, station) == (
        f"The station “Test” cannot be deleted. It is needed by 1 unfinished job ({job['id']}); 2 positions {in_book}; "
        f"1 valuation {in_book}. Delete those first, and cancel any job or wait for it."
    )
    assert f"It is needed by 1 unfinished job ({job['id']})." in why_kept(client, book)
    assert job["subject"] == {
        "station_ids": [],
        "contract": None,
        "book_id": id_of(book),
        "valuation_date": "2018-12-02",
    }
    client.post(f"/v1/jobs/{job['id']}/cancel")
    assert why_kept(client, f"{station}/forecasts/{forecast['id']}") == (
        f"The forecast of 2018-12-03 cannot be deleted. It is needed by 1 valuation {in_book}. Delete those first."
    )
    assert client.get(f"{book}/positions").json()["items"], "the refusal has removed nothing"


def test_each_quote_counts_once_however_it_holds(client, sites):
    book = new_book(client)
    position(client, book, sites[1])
    value(client, book)
    quote(client, basket_of(sites, 1, 1))
    last = quote(client, sites[0], book_id=id_of(book))
    kept = why_kept(client, f"/v1/parameter-sets/{sites[0]['parameter_set_id']}")
    assert f"needed by 2 quotes (latest: {last['id']}). Quotes and studies are kept for good" in kept
    for path in (book, f"{book}/valuations/{last['marginal']['valuation_id']}"):
        assert f"needed by 1 quote ({last['id']})." in why_kept(client, path)
