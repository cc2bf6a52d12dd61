"""Daily values of UTC days keep that mark, and every figure that rests on them says so."""

from tests.service.quotes.steps import calibrated, codes, created, hand_set
from tests.service.stations.steps import weather

YEARS = weather("temperate", 13 * 365)
HDD = {"type": "HDD", "base": 18, "unit": "C"}


def in_utc(table):
    return table.rename_axis("date_utc").to_csv()


def january(year):
    return HDD | {"start": f"{year}-01-01", "end": f"{year}-01-31"}


def request(year, day, **source):
    contract = {"index": january(year), "payoff": {"type": "call", "strike_quantile": 0.7}}
    return source | {"contract": contract, "valuation_date": day}


def test_each_figure_on_them_says_so_once(client, station, finish_job):
    assert "utc_dates" in codes(station.upload(in_utc(YEARS), unit="C"))
    fit = created(client.post("/v1/calibrations", json={"station_id": station.id, "end": "2012-12-01"}))
    terms = request(2013, "2012-12-01", parameter_set_id=fit["id"])
    book = client.post("/v1/books", json={"name": "A"}).headers["Location"]
    position = {"parameter_set_id": fit["id"], "quantity": 1, "premium": 0}
    created(
        client.post(
            f"{book}/positions",
            json=position | {"contract": {**terms["contract"], "payoff": {"type": "swap", "strike": 500}}},
        )
    )
    backtest = client.post(
        "/v1/backtests", json={"station_id": station.id, "contract": terms["contract"], "history_years": 10}
    )
    answers = [
        fit,
        station.get("/index", **january(2005)),
        created(client.post("/v1/quotes", json=terms)),
        created(client.post("/v1/quotes", json=request(2013, "2012-12-01", station_id=station.id, method="burn"))),
        created(client.post("/v1/sensitivities", json=terms)),
        created(client.post(f"{book}/valuations", json={"valuation_date": "2012-12-01", "scenarios": 20_000})),
        client.get(finish_job(backtest)["result_url"]).json(),
    ]
    assert [codes(answer).count("utc_dates") for answer in answers] == [1] * len(answers)


def test_local_days_end_the_warning_but_for_a_set_that_was_fitted_on_them(client, station):
    station.upload(in_utc(YEARS), unit="C")
    old = calibrated(client, station.id, end="2012-12-01")
    assert station.upload(YEARS.to_csv(), unit="C")["revision"] == 2
    for parameter_set, count in ((old, 1), (calibrated(client, station.id, end="2012-12-01"), 0)):
        quote = created(client.post("/v1/quotes", json=request(2013, "2012-12-01", parameter_set_id=parameter_set)))
        assert codes(quote).count("utc_dates") == count
    client.post(f"{station.url}/restore", json={"revision": 1})
    assert "utc_dates" in codes(station.get("/index", **january(2005)))


def test_figures_that_read_none_of_them_are_silent(client, station):
    station.upload(YEARS[:"2004"].to_csv(), unit="C")
    station.upload(in_utc(YEARS["2005-01":"2005-01"]), unit="C")
    station.upload(YEARS["2005-02":].to_csv(), unit="C")
    assert [year["utc_days"] for year in station.get("/coverage")["years"]][3:6] == [0, 31, 0]
    assert ["utc_dates" in codes(station.get("/index", **january(year))) for year in (2005, 2006)] == [True, False]
    before = request(2005, "2004-12-01", station_id=station.id, parameter_set_id=hand_set(client))
    assert "utc_dates" not in codes(created(client.post("/v1/quotes", json=before)))


def test_the_mark_outlasts_a_doubt_and_an_export(client, station, new_station):
    days = YEARS[:400].copy()
    days.loc["2001-07-15"] += 28
    assert station.upload(in_utc(days), unit="C")["doubted"]
    client.post(f"{station.url}/confirm", json={"start": "2001-07-15", "end": "2001-07-15"})
    copy = new_station()
    copy.upload(client.get(f"{station.url}/observations.csv").content, check_values=False)
    for each in (station, copy):
        assert (each.get()["doubted_days"], each.get("/coverage")["years"][0]["utc_days"]) == (0, 365)
