"""Uploads that mislead, against the right reading of each. ../shared/stations/awkward/README.md has the rules."""

import json

import pytest

from benchmarks.wild_values import days_in

CASES = {"awkward": 43, "misread": 15}
ABOUT_GAPS = ("missing_days", "season_missing", "incomplete_days")
# These may be refused. With what the refusal asks for, or with nothing, they must be read.
READ_WITH = {
    "logger-soil-as-air": {},
    "logger-day-stamped-at-its-end": {},
    "yyddd-as-excel-number": {},
    "yyyyddd-no-table-found": {},
    "three-hourly-with-12h-extremes": {},
    "mornings-in-utc": {"utc_offset": 12, "stamp": "morning_end"},
    "utc-midnights": {"utc_offset": 1},
}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "number"), [(kind, number) for kind in CASES for number in range(CASES[kind])])
def test_each_is_read_right_or_refused_with_its_cause(station, shared, kind, number):
    folder = shared / "stations" / kind
    cases = json.loads((folder / "expected.json").read_text())
    assert len(cases) == CASES[kind]
    case = cases[number]
    files = [(folder / name).read_bytes() for name in case["files"]]
    response = station.send(*files, **case["query"])
    answer = response.json()
    if response.status_code != 201 or case["cat_celsius"] is None:
        assert (response.status_code, case["accept"]) == (422, "read_or_refuse"), (case["name"], answer)
        assert any(word in answer["code"] + answer["detail"] for word in case["cause"]), (case["name"], answer)
        assert station.get()["revision"] == 0
        if (remedy := READ_WITH.get(case["name"])) is None:
            return
        assert all(option in answer["detail"] for option in remedy)
        answer = station.upload(*files, **case["query"], **remedy)
    items = station.get("/observations", start=case["start"], end=case["end"])["items"]
    means = {item["date"]: item["mean"] for item in items if item["mean"] is not None}
    bad = days_in(" ".join(case.get("bad_days", [])))
    named = days_in(" ".join(found["message"] for found in answer["warnings"] if found["code"] not in ABOUT_GAPS))
    assert bad <= named, case["name"]
    total = sum(mean for day, mean in means.items() if day not in bad)
    assert total == pytest.approx(case["cat_celsius"], abs=case.get("tolerance", 0.011)), case["name"]
    assert answer["days"] == case.get("days", answer["days"])
