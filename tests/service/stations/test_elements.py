"""Maxima and minima: as they settle, and as a station gives them back."""

import math
import random
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby

import numpy as np
import pytest

from degreedesk.ingest.record import Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.products.index import IndexType
from degreedesk.schemas.contracts.index import IndexQuery
from degreedesk.valuation.settlement import observed_index
from tests.service.quotes.steps import codes, new_station, refused, upload_elements, upload_file

# Ice, frost, summer and tropical days at De Bilt: Statistics Netherlands, table 80182ned.
PUBLISHED = {
    2009: [9, 56, 27, 1],
    2010: [29, 89, 27, 3],
    2012: [13, 50, 24, 2],
    2013: [13, 69, 27, 7],
    2014: [0, 26, 23, 2],
}
ICE = {"type": "DAYS_BELOW", "element": "tmax", "threshold": 0}
FROST = ICE | {"element": "tmin"}
SUMMER = {"type": "DAYS_ABOVE", "element": "tmax", "threshold": 25, "inclusive": True}
TROPICAL = SUMMER | {"threshold": 30}
WEEK = {"start": "2020-02-26", "end": "2020-03-03"}


def get(client, station, what="index", **terms):
    return client.get(f"/v1/stations/{station}/{what}", params=terms)


def in_year(client, station, year, terms):
    return get(client, station, start=f"{year}-01-01", end=f"{year}-12-31", **terms).json()


def spans(answer):
    return [(span["start"], span["end"]) for span in answer["reached"]]


def test_de_bilt_gives_its_published_days_and_spell(client, shared):
    station = upload_file(client, shared / "stations/files/knmi-etmgeg/etmgeg_260.txt")
    for year, counts in PUBLISHED.items():
        assert [in_year(client, station, year, terms)["value"] for terms in (ICE, FROST, SUMMER, TROPICAL)] == counts
    assert [in_year(client, station, 2006, SUMMER | {"inclusive": each})["value"] for each in (True, False)] == [51, 49]
    spell = in_year(client, station, 2018, SUMMER | {"type": "SPELL_ABOVE"})
    assert (spell["value"], spans(spell), spell["warnings"]) == (13, [("2018-07-15", "2018-07-27")], [])


def test_ohare_gives_its_days_of_90_f_from_tenths_of_celsius(client, shared):
    station = upload_file(client, shared / "stations/files/noaa-ghcnd-dly/USW00094846.dly")
    hot = in_year(client, station, 2012, SUMMER | {"threshold": 90, "unit": "F"})
    assert (hot["value"], hot["resolution"], hot["terms"]["daily_mean"], hot["reached"]) == (46, "whole_f", None, None)
    highest = {"type": "MAXIMUM", "element": "tmax"}
    assert [in_year(client, station, 2012, highest | {"unit": unit})["value"] for unit in "FC"] == [103, 39.4]


def test_every_longest_spell_and_every_day_on_the_extreme_is_named(client):
    station = upload_elements(client, "2020-02-25", tmin=[-1, -1, -2.5, 0, -2.5, -2.5, 1, -1, -1, -1])
    spell = get(client, station, **FROST | WEEK | {"type": "SPELL_BELOW"}).json()
    assert (spell["value"], spans(spell)) == (2, [("2020-02-26", "2020-02-27"), ("2020-02-29", "2020-03-01")])
    assert [day["value"] for day in spell["daily"]] == [1, 1, 0, 1, 1, 0, 1]
    lowest = get(client, station, type="minimum", element="TMIN", **WEEK).json()
    assert (lowest["value"], spans(lowest)) == (-2.5, [("2020-02-27", "2020-02-27"), ("2020-02-29", "2020-03-01")])
    none = get(client, station, **FROST | WEEK | {"type": "SPELL_BELOW", "threshold": -9}).json()
    assert (none["value"], none["reached"]) == (0, [])


def test_an_elements_own_gaps_are_refused_or_filled(client):
    station = upload_elements(client, "2020-02-26", tmax=[5, 6, None, 9, 5, 4, 6], tmin=[1, 2, 1, 3, 1, 0, 2])
    spell = WEEK | {"type": "SPELL_ABOVE", "element": "tmax", "threshold": 5}
    missing = get(client, station, **spell)
    assert refused(missing) == ("missing_days", "fill")
    assert "no daily maximum for 1 of the period's days (2020-02-28)" in missing.json()["detail"]
    filled = get(client, station, **spell, fill="interpolate").json()
    assert (filled["value"], filled["daily"][2]["temperature"], codes(filled)) == (3, 7.5, ["days_filled"])
    assert get(client, station, type="MAXIMUM", element="tmin", **WEEK).json()["value"] == 3


@pytest.mark.parametrize(
    ("terms", "problem"),
    [
        (FROST, ("element_unavailable", "element")),
        (ICE | {"element": "mean"}, ("no_observations", None)),
        (ICE | {"daily_mean": "midpoint"}, ("field_not_applicable", "daily_mean")),
        (ICE | {"type": "MAXIMUM"}, ("field_not_applicable", "threshold")),
        ({"type": "MAXIMUM", "element": "tmax", "base": 1}, ("unused_base", "base")),
        ({"type": "CDD", "element": "tmax", "base": 1, "inclusive": True}, ("field_not_applicable", "inclusive")),
        ({"type": "SPELL_ABOVE", "element": "tmax"}, ("missing_field", "threshold")),
    ],
)
def test_terms_that_do_not_fit_are_refused(client, terms, problem):
    station = upload_elements(client, "2020-02-26", tmax=[5, 6, 7, 9, 5, 4, 6])
    assert refused(get(client, station, **terms, **WEEK)) == problem


@pytest.mark.parametrize(
    ("element", "threshold", "unit", "warns"),
    [("tmin", 32, "C", True), ("tmin", 32, "F", False), ("tmax", 45, "C", False), ("tmax", 90, "C", True)],
)
def test_a_threshold_is_judged_by_its_element(client, element, threshold, unit, warns):
    station = upload_elements(client, "2020-02-26", tmax=[5, 6, 7, 9, 5, 4, 6], tmin=[1, 2, 1, 3, 1, 0, 2])
    answer = get(client, station, type="DAYS_BELOW", element=element, threshold=threshold, unit=unit, **WEEK).json()
    assert codes(answer) == ["implausible_base"] * warns


def test_series_and_coverage_give_one_element(client):
    station = upload_elements(client, "2020-02-26", tmax=[None, 6, 0.5, 9, 5], tmin=[1, None, 1, 3, None])
    maxima = get(client, station, "series", element="tmax", unit="F").json()
    assert (maxima["start"], maxima["values"]) == ("2020-02-27", [42.8, None, 48.2, 41])
    assert (maxima["element"], maxima["daily_mean"]) == ("tmax", None)
    coverages = [get(client, station, "coverage", element=each).json() for each in ("mean", "tmax", "tmin")]
    assert [(each["years"][0]["days"], each["resolutions"][0]["start"]) for each in coverages] == [
        (1, "2020-02-29"),
        (3, "2020-02-27"),
        (2, "2020-02-26"),
    ]
    both = get(client, station, "series", element="tmin", daily_mean="reported")
    assert refused(both) == ("field_not_applicable", "daily_mean")
    assert get(client, new_station(client), "series", element="tmin").json()["values"] == []


def by_hand(kind, days, base, rounding, inclusive):
    """In exact fractions."""
    if rounding:
        days = [math.floor(day / rounding + Fraction(1, 2)) * rounding for day in days]
    counted = [(day > base if kind.endswith("ABOVE") else day < base) or (inclusive and day == base) for day in days]
    return {
        "HDD": sum(max(base - day, 0) for day in days),
        "CDD": sum(max(day - base, 0) for day in days),
        "CAT": sum(days),
        "AVERAGE": sum(days) / len(days),
        "DAYS": sum(counted),
        "SPELL": max(sum(run) for _, run in groupby(counted)),
        "MAXIMUM": max(days),
        "MINIMUM": min(days),
    }[kind.split("_")[0]]


@pytest.mark.slow
@pytest.mark.parametrize("kind", list(IndexType))
def test_settlement_is_exact_whatever_the_unit_rounding_ties_and_gaps(kind):
    draw, first = random.Random(kind.value), date(2020, 1, 20)
    for _ in range(150):
        whole_f, element, unit = draw.random() < 0.5, draw.choice(["mean", "tmax", "tmin"]), draw.choice("CF")
        if whole_f:
            lows = [draw.randint(26, 34) for _ in range(80)]
            read = [[Fraction(low + draw.randint(1, 3)) for low in lows], list(map(Fraction, lows))]
            written = [[round((day - 32) * Fraction(5, 9), 1) for day in row] for row in read]
        else:
            lows = [Fraction(draw.randint(-12, 8), 10) for _ in range(80)]
            written = [[low + Fraction(draw.randint(1, 9), 10) for low in lows], lows]
            read = [[day * Fraction(9, 5) + 32 for day in row] for row in written]
        maxima, minima = read if unit == "F" else written
        days = {"tmax": maxima, "tmin": minima, "mean": [(a + b) / 2 for a, b in zip(maxima, minima, strict=True)]}[
            element
        ]
        rows, gap = np.array(written, float), draw.randint(1, 78)
        rows[:, gap], days[gap] = np.nan, (days[gap - 1] + days[gap + 1]) / 2
        start = draw.randint(0, 45)
        days = days[start : start + draw.randint(1, 35)]
        base, rounding = draw.choice(days), draw.choice([None, None, Fraction(1), Fraction(1, 2), Fraction(1, 10)])
        counts = kind.endswith(("ABOVE", "BELOW"))
        inclusive = counts and draw.random() < 0.5
        query = IndexQuery(
            type=kind,
            start=first + timedelta(start),
            end=first + timedelta(start + len(days) - 1),
            base=float(base) if counts or kind.endswith("DD") else None,
            unit=unit,
            element=element,
            inclusive=inclusive,
            rounding=rounding and float(rounding),
            fill="interpolate",
        )
        station = Snapshot(1, Record.of(first, tmax=rows[0], tmin=rows[1])).station_data("stn_test")
        expected = float(by_hand(kind, days, base, rounding, inclusive))
        assert observed_index(query, station).value == pytest.approx(expected, abs=1e-8), query
