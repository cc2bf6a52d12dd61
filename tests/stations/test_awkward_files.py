"""Uploads that mislead, against the right reading of each. ../shared/stations/awkward/README.md has the rules."""

import json

import pytest

from benchmarks.wild_values import days_in

CASES = 43
ABOUT_GAPS = ("missing_days", "season_missing", "incomplete_days")


@pytest.mark.slow
@pytest.mark.parametrize("number", range(CASES))
def test_each_is_read_right_or_refused_with_its_cause(station, shared, number):
    folder = shared / "stations/awkward"
    cases = json.loads((folder / "expected.json").read_text())
    assert len(cases) == CASES
    case = cases[number]
    response = station.send(*((folder / name).read_bytes() for name in case["files"]), **case["query"])
    answer = response.json()
    if response.status_code != 201 or case["cat_celsius"] is None:
        assert (response.status_code, case["accept"]) == (422, "read_or_refuse"), (case["name"], answer)
        assert any(word in answer["code"] + answer["detail"] for word in case["cause"]), (case["name"], answer)
        assert station.get()["revision"] == 0
        return
    items = station.get("/observations", start=case["start"], end=case["end"])["items"]
    means = {item["date"]: item["mean"] for item in items if item["mean"] is not None}
    bad = days_in(" ".join(case.get("bad_days", [])))
    named = days_in(" ".join(found["message"] for found in answer["warnings"] if found["code"] not in ABOUT_GAPS))
    assert bad <= named, case["name"]
    assert sum(mean for day, mean in means.items() if day not in bad) == pytest.approx(case["cat_celsius"], abs=0.011)
    assert answer["days"] == case.get("days", answer["days"])
