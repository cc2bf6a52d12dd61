import pytest

from degreedesk.quant.engines.fourier import affine
from degreedesk.quant.models import station as station_models
from degreedesk.service.features import TASKS
from degreedesk.service.jobs.run import JobEndedError, JobRun
from degreedesk.service.quotes.work import quote_task
from degreedesk.valuation import run
from degreedesk.valuation.resolve import leg
from tests.service.quotes.steps import CAT, HDD, figures, hand_set, new_station, post_quote, quote, refused, upload_days

ASYNC = {"Prefer": "respond-async"}
JULY = {
    "index": HDD | {"start": "2019-07-01", "end": "2019-07-31"},
    "payoff": {"type": "call", "strike": 12.4},
    "valuation_date": "2019-06-01",
}


@pytest.fixture
def result_of(client, finish_job):
    return lambda response: client.get(finish_job(response)["result_url"]).json()


@pytest.mark.parametrize(
    "changes",
    [
        {"index": CAT},
        JULY | {"tolerance": 0.002, "seed": 7},
        {"payoff": {"type": "put", "strike_quantile": 0.2}, "method": "monte_carlo", "ladder": {"limits": [5, 9]}},
    ],
)
def test_a_job_gives_the_figures_of_the_same_quote_at_once(client, paris, result_of, changes):
    assert figures(result_of(post_quote(client, paris, headers=ASYNC, **changes))) == figures(
        quote(client, paris, **changes)
    )


def test_the_seed_decides_the_figures(client, paris):
    first, again, other = (quote(client, paris, seed=seed, **JULY)["expected_payoff"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("day", ["2019-01-02", "2019-01-03"])
def test_a_job_keeps_the_data_it_was_submitted_on(client, paris, result_of, day):
    station = upload_days(client, new_station(client), "2019-01-01", [3, 4, 5])
    terms = {"index": CAT | {"end": "2019-01-03"}, "station_id": station, "valuation_date": day}
    at_once, job = quote(client, paris, **terms), post_quote(client, paris, headers=ASYNC, **terms)
    upload_days(client, station, "2019-01-02", [9])
    assert figures(result_of(job)) == figures(at_once)


@pytest.mark.parametrize("index", [HDD, HDD | {"start": "2018-12-03", "end": "2018-12-03"}])
def test_five_million_paths_are_a_job(client, paris, index):
    response = post_quote(client, paris, index, method="monte_carlo", paths=5_000_000)
    assert (response.status_code, response.headers["Location"]) == (202, f"/v1/jobs/{response.json()['id']}")


def test_a_quote_that_proves_heavy_after_its_first_round_becomes_a_job(make_client, paris, result_of):
    hasty = make_client(max_inline_seconds=0.05)
    assert post_quote(hasty, paris, tolerance=0.05, **JULY).status_code == 201
    result = result_of(post_quote(hasty, paris, tolerance=0.0015, **JULY))
    assert result["standard_error"] <= 0.0015 * 1.02 * result["expected_payoff"]


def test_a_job_of_many_hours_is_refused(client, paris, monkeypatch):
    monkeypatch.setattr(run, "MOST_JOB_SECONDS", 10)
    assert refused(post_quote(client, paris, paths=50_000_000)) == ("too_much_work", "paths")


def test_a_job_holds_its_parameter_set_and_station_until_it_ends(client, paris):
    station = upload_days(client, new_station(client), "2018-12-01", [3, 4])
    job = post_quote(client, paris, headers=ASYNC, station_id=station).headers["Location"]
    held = [f"/v1/parameter-sets/{paris}", f"/v1/stations/{station}"]
    assert [client.delete(url).status_code for url in held] == [409, 409]
    client.post(f"{job}/cancel")
    assert [client.delete(url).status_code for url in held] == [204, 204]


@pytest.mark.parametrize("planned_to_the_end", [False, True])
def test_a_job_that_was_begun_before_an_upgrade_starts_again(client, session, paris, planned_to_the_end):
    expected = quote(client, paris, method="monte_carlo", paths=8192)
    task = quote_task(session, {"request": expected["request"], "today": "2018-12-02"})
    # Its result named no edition. The next chunk of its plan then runs on today's code.
    total = task.merge(None, task.run_chunk([0, 0, 4096])[:3])
    total = task.merge(total, task.run_chunk([0, 4096, 8192]))
    assert total == {}
    for chunk in [] if planned_to_the_end else task.next_chunks(total):
        total = task.merge(total, task.run_chunk(chunk))
    url = task.finish(session, total)
    session.commit()
    assert client.get(url).json()["expected_payoff"] == expected["expected_payoff"]


@pytest.mark.slow
@pytest.mark.parametrize("headers", [None, ASYNC])
def test_a_slow_transform_is_left_to_the_job(client, monkeypatch, headers):
    steps, solve = [], affine.solve_riccati
    monkeypatch.setattr(affine, "solve_riccati", lambda *given: steps.append(given[2].sum()) or solve(*given))
    wild = hand_set(client, kappa=0.006, K=0.01, eta2=8.0)
    index = HDD | {"start": "2026-01-01", "end": "2027-12-31"}
    assert post_quote(client, wild, index, {"type": "call", "strike_quantile": 0.9}, headers=headers).status_code == 202
    assert sum(steps) < 3_000_000


def test_a_cancelled_job_stops_in_the_middle_of_a_transform(client, paris, monkeypatch):
    job = post_quote(client, paris, headers=ASYNC, valuation_date="2018-11-03").json()["id"]
    solved, solve = [], affine.solve_riccati

    def solve_and_cancel(*given):
        solved.append(client.post(f"/v1/jobs/{job}/cancel").status_code)
        return solve(*given)

    leg._recent_index.cache_clear()
    station_models._recent_forward.cache_clear()
    monkeypatch.setattr(affine, "solve_riccati", solve_and_cancel)
    monkeypatch.setattr("degreedesk.service.jobs.run._CHECK_SECONDS", 0)
    with pytest.raises(JobEndedError):
        JobRun(client.app.state.sessions, TASKS, job).next_chunks(None)
    assert solved == [200]
