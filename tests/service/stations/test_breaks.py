"""Breaks against neighbours: on simulated networks whose truth is known, and at Dublin."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.breaks import (
    START,
    USUAL,
    Setting,
    breaks_of,
    coverage,
    false_alarm,
    found,
    network,
    station_drifts_late,
    with_step,
)
from benchmarks.panel import read_series
from degreedesk.errors import Refusal
from degreedesk.ingest.record import Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.observations.series import DailySeries
from degreedesk.schemas.stations.breaks import BreaksQuery
from degreedesk.valuation.breaks.search import station_breaks
from tests.quant.calibration.stations import station_with
from tests.service.quotes.steps import created, new_station, refused

CLOSE = Setting(years=(24, 24), neighbours=(3, 3), correlation=(0.97, 0.97), memory=(0.3, 0.3), wander=(0, 0))


@pytest.fixture
def means():
    return network(CLOSE, np.random.default_rng(0))


def at(year, month=1):
    return (date(year, month, 1) - START).days


def codes(answer):
    return [warning.code for warning in answer.warnings]


def assert_steps(answer, *steps):
    assert len(answer.breaks) == len(steps)
    for each, (year, size) in zip(answer.breaks, steps, strict=True):
        assert abs(each.date - date(year, 1, 1)) < timedelta(days=100)
        assert each.size == pytest.approx(size, abs=3 * each.standard_error)


def refusal(means, **options):
    with pytest.raises(Refusal) as raised:
        breaks_of(means, **options)
    return raised.value


@pytest.mark.slow
def test_half_a_degree_is_mostly_found_with_an_honest_error_and_few_false_alarms():
    setting = replace(USUAL, years=(15, 35), neighbours=(1, 3))
    outcomes = [with_step(setting, 0.5, seed) for seed in range(40)]
    assert found(outcomes) >= 0.7
    assert coverage(outcomes) >= 0.85
    assert np.nanmedian([abs(each.error) for each in outcomes]) > 0.4
    assert np.mean([false_alarm(setting, None, seed)[0] for seed in range(40)]) <= 0.05


def test_several_steps_are_found_and_one_that_comes_back(means):
    means[0, at(1965) :] += 0.8
    means[0, at(1970) :] += 0.8
    means[0, at(1977) : at(1979)] -= 1
    answer = breaks_of(means)
    assert_steps(answer, (1965, 0.8), (1970, 0.8), (1977, -1), (1979, 1))
    assert codes(answer) == []
    assert_steps(breaks_of(means, start="1967-03-15", end="1975-12-31"), (1970, 0.8))


def test_a_neighbours_step_is_its_own_and_does_not_bias_the_stations(means):
    means[0, at(1970) :] += 0.7
    means[2, at(1973) :] += 1.5
    answer = breaks_of(means)
    assert_steps(answer, (1970, 0.7))
    assert [each.own_breaks for each in answer.neighbours] == [[], [date(1973, 1, 1)], []]
    assert [each.sizes[0].size for each in answer.neighbours] == pytest.approx([0.7] * 3, abs=0.15)


def test_one_neighbour_cannot_tell_whose_a_step_is(means):
    means[1, at(1970) :] += 1
    answer = breaks_of(means[:2])
    assert_steps(answer, (1970, -1))
    assert codes(answer) == ["few_neighbours"]


def test_a_step_that_a_neighbour_denies_is_named_but_not_offered(means):
    means[[1, 2], at(1970) :] += 1
    answer = breaks_of(means)
    assert (answer.breaks, codes(answer)) == ([], ["break_disputed"])


def test_neighbours_of_other_climates_that_come_and_go_make_no_step(means):
    means[1] += 4 + 3 * np.cos(2 * np.pi * np.arange(means.shape[1]) / 365.25)
    means[1, : at(1972, 7)] = means[2, at(1976) :] = means[3, at(1964) : at(1967)] = np.nan
    assert breaks_of(means).breaks == []
    means[0, at(1970) :] += 1
    answer = breaks_of(means)
    assert_steps(answer, (1970, 1))
    assert [each.sizes[0] is None for each in answer.neighbours] == [True, False, False]


def test_a_step_in_a_gap_of_every_neighbour_has_no_sure_date(means):
    year = START.year + 12
    means[0, at(year) :] += 1
    assert "date_uncertain" not in codes(breaks_of(means))
    means[1:, at(year - 1) : at(year + 2)] = np.nan
    assert "date_uncertain" in codes(breaks_of(means))


def test_where_no_neighbour_spans_a_date_the_answer_says_so(means):
    means[1, at(1970) :] = means[2, : at(1970)] = means[2, at(1980) :] = np.nan
    means[0, at(1970) :] += 1
    answer = breaks_of(means[:3])
    (warning,) = (each for each in answer.warnings if each.code == "period_not_searched")
    assert answer.breaks == []
    assert "from 1969-08-01 to 1970-06-30 and from 1979-08-01 to 1983-12" in warning.message


@pytest.mark.parametrize(("first", "stop", "size"), [(at(1970, 3), at(1970, 6), 1.2), (at(1983, 10), None, 3)])
def test_a_few_odd_months_are_a_warning_and_no_break(means, first, stop, size):
    means[0, first:stop] += size
    answer = breaks_of(means)
    assert (answer.breaks, codes(answer)) == ([], ["short_excursion"])


def test_a_drift_is_a_warning_and_no_staircase(means):
    means[0] += np.linspace(0, 1.5, means.shape[1])
    answer = breaks_of(means)
    assert (answer.breaks, codes(answer)) == ([], ["drift"])
    means[0, at(1975) :] -= 1
    assert_steps(breaks_of(means), (1975, -1))


@pytest.mark.slow
def test_a_faint_drift_that_passes_for_a_step_is_mostly_doubted():
    setting = replace(CLOSE, correlation=(0.9, 0.9))
    reported, undoubted = np.sum([false_alarm(setting, station_drifts_late, seed) for seed in range(30)], axis=0)
    assert undoubted < reported / 2


def test_a_search_that_reaches_its_limit_says_so(means, monkeypatch):
    for module in ("search", "detection"):
        monkeypatch.setattr(f"degreedesk.quant.breaks.{module}.MOST_SHIFTS", 2)
    for year in (1965, 1971, 1977):
        means[0, at(year) :] += 2
    assert "too_many_steps" in codes(breaks_of(means))


def test_finding_nothing_against_poor_neighbours_is_called_weak_evidence():
    answer = breaks_of(network(replace(CLOSE, correlation=(0.5, 0.5), memory=(0.8, 0.8)), np.random.default_rng(0)))
    assert (answer.breaks, codes(answer)) == ([], ["distant_neighbours", "weak_neighbours"])
    assert [each.correlation for each in answer.neighbours] == pytest.approx([0.5] * 3, abs=0.05)


COPIES = {
    "exact": lambda own, other: own,
    "shifted": lambda own, other: own + 1.37,
    "rounded, then shifted": lambda own, other: own.round() + 0.37,
    "through Fahrenheit": lambda own, other: (((own * 1.8 + 32).round() - 32) / 1.8).round(1),
    "a day late": lambda own, other: np.roll(own, 1),
    "for three years": lambda own, other: np.append(other[: at(1981)], own[at(1981) :]),
    "with a step of its own": lambda own, other: own + (np.arange(len(own)) > at(1970)),
}


@pytest.mark.parametrize("copy", COPIES.values(), ids=COPIES)
def test_a_copy_of_the_station_is_refused(means, copy):
    means[2] = copy(means[0], means[2])
    error = refusal(means)
    assert error.code == "neighbour_is_copy" and error.detail.startswith("The neighbour stn_2 ")


def test_close_neighbours_in_whole_degrees_are_no_copies(means):
    assert [each.copied_months for each in breaks_of(means.round()).neighbours] == [0] * 3


def test_a_copy_of_a_neighbour_is_refused_and_a_shared_part_left_out():
    means = network(replace(CLOSE, gaps=(0, 0)), np.random.default_rng(0))
    means[3, : at(1965)] = means[1, : at(1965)]
    assert [each.copied_months for each in breaks_of(means).neighbours] == [60, 0, 60]
    means[3] = means[1] - 0.5
    error = refusal(means)
    assert error.code == "repeated_neighbour" and "stn_3 is a copy of the neighbour stn_1" in error.detail


def test_the_rule_of_each_neighbour_is_its_own_and_a_copy_shows_under_any(means):
    def data(id, **elements):
        return Snapshot(1, Record.of(START, **elements)).station_data(id)

    station = data("stn", tmax=means[0] + 4, tmin=means[0] - 4, tavg=means[1])
    both = data("both", tmax=means[2] + 4, tmin=means[2] - 4, tavg=means[2])
    query = BreaksQuery(neighbour=["both", "reported"])
    answer = station_breaks(query, station, [both, data("reported", tavg=means[3])])
    assert [each.daily_mean for each in (answer, *answer.neighbours)] == ["midpoint", "midpoint", "reported"]
    with pytest.raises(Refusal, match="reported is a copy"):
        station_breaks(query, station, [both, data("reported", tavg=means[1])])


def test_periods_that_cannot_be_searched_are_refused(means):
    assert refusal(means, start="1975-01-01", end="1970-01-01").code == "invalid_window"
    assert refusal(means, start="1990-01-01").code == "too_little_data"
    assert refusal(means, start="1981-01-01").code == "too_little_overlap"
    assert refusal(np.tile(means, 5), start="1960-01-01").code == "period_too_long"


def test_a_refusal_names_the_neighbour(client, means):
    station, near, brief = (station_with(client, DailySeries(START, row)) for row in (*means[:2], means[2, :700]))
    for neighbour, status, code in (
        (station, 422, "neighbour_is_station"),
        (near, 422, "repeated_neighbour"),
        (brief, 422, "too_little_overlap"),
        (new_station(client), 422, "too_little_overlap"),
        ("stn_unknown", 404, "station_not_found"),
    ):
        response = client.get(f"/v1/stations/{station}/breaks", params={"neighbour": [near, neighbour]})
        assert refused(response, status) == (code, "neighbour")
        assert neighbour in response.json()["detail"]
    assert refused(client.get(f"/v1/stations/{station}/breaks")) == ("invalid_request", "neighbour")


def test_an_earlier_revision_can_be_searched(client, means):
    station, near = (station_with(client, DailySeries(START, row)) for row in means[:2])
    station_with(client, DailySeries(date(1970, 1, 1), means[0, at(1970) :] + 1), station)
    answers = [
        client.get(f"/v1/stations/{station}/breaks?neighbour={near}{more}").json() for more in ("", "&revision=1")
    ]
    assert [(each["revision"], len(each["breaks"])) for each in answers] == [(2, 1), (1, 0)]


def test_each_element_has_breaks_of_its_own(means):
    maxima, minima = means + 15, network(CLOSE, np.random.default_rng(1)) - 15
    minima[0, at(1970) :] -= 1.2

    def search(element, *records):
        station, *neighbours = (Snapshot(1, each).station_data(f"stn_{n}") for n, each in enumerate(records))
        return station_breaks(
            BreaksQuery(neighbour=[each.id for each in neighbours], element=element), station, neighbours
        )

    whole = [Record.of(START, tmax=high, tmin=low) for high, low in zip(maxima, minima, strict=True)]
    assert_steps(search("tmax", *whole))
    assert_steps(search("mean", *whole), (1970, -0.6))
    answer = search("tmin", *(Record.of(START, tmin=low) for low in minima))
    assert_steps(answer, (1970, -1.2))
    assert (answer.element, answer.daily_mean, answer.neighbours[0].daily_mean) == ("tmin", None, None)
    with pytest.raises(Refusal, match="neighbour stn_1 has no day with a tmin"):
        search("tmin", whole[0], Record.of(START, tavg=means[1]))
    with pytest.raises(Refusal, match="is a copy"):
        search("tmin", whole[0], Record.of(START, tmin=minima[0] + 1))


@pytest.mark.slow
def test_dublins_move_is_found_and_a_calibration_takes_it_as_it_comes(client, shared):
    files = [shared / "panel/dublin.csv.gz", *sorted((shared / "panel/moves").glob("*.csv.gz"))]
    dublin, *neighbours = (station_with(client, read_series(file)) for file in files)
    breaks = client.get(f"/v1/stations/{dublin}/breaks", params={"neighbour": neighbours}).json()["breaks"]
    (move,) = breaks
    assert "1993-11-01" <= move["date"] <= "1994-11-01"
    assert move["size"] == pytest.approx(-0.86, abs=0.2)
    request = {"station_id": dublin, "model": "gaussian", "adjustments": breaks}
    assert created(client.post("/v1/calibrations", json=request))["adjustments"] == breaks
