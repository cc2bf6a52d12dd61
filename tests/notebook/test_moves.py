import numpy as np
import pandas as pd
import pytest

import degreedesk as dd
from benchmarks.breaks import START, Setting, network

pytestmark = pytest.mark.filterwarnings("ignore::degreedesk.DegreedeskWarning")


@pytest.fixture(scope="module")
def stations():
    means = network(Setting((12, 12), (2, 2), (0.95, 0.95), gaps=(0, 0)), np.random.default_rng(0))
    means[0, 2192:] += 2
    days = pd.date_range(START, periods=means.shape[1])
    return [dd.read_station(pd.Series(row, days), unit="C") for row in means]


def test_breaks_go_into_a_calibration_and_from_there_into_history(stations):
    station, *neighbours = stations
    with pytest.warns(dd.DegreedeskWarning, match="few_neighbours"):
        (move,) = dd.find_breaks(station, neighbours, start="1 Jan 1961").breaks
    assert str(move.date) == "1966-01-01"
    model = dd.calibrate(station, model="gaussian", adjustments=[move])
    by_hand = dd.calibrate(
        station, model="gaussian", adjustments=[{"date": pd.Timestamp(move.date), "size": move.size}]
    )
    assert model.parameters == by_hand.parameters

    terms = dd.Index("AVERAGE", "1972-07-01", "1972-07-31"), dd.Payoff("swap", strike=18)
    adjusted, written = (
        dd.quote(source, *terms, method="burn", valuation_date="1971-12-31").history.years
        for source in (model, station)
    )
    added = [one.index - other.index for one, other in zip(adjusted, written, strict=True)]
    assert added == pytest.approx([move.size] * 6 + [0] * 6, abs=1e-5)


def test_refusals_name_the_argument(stations):
    station, neighbour, _ = stations
    for call, field in (
        (lambda: dd.find_breaks(station, neighbour), "neighbours"),
        (lambda: dd.find_breaks(station, [station]), "neighbour"),
        (lambda: dd.calibrate(station, adjustments=[{"date": "01/02/1966", "size": 1}]), "adjustments.0.date"),
    ):
        with pytest.raises(dd.DegreedeskError) as raised:
            call()
        assert raised.value.field == field
