"""A statement beats the client, the client beats a hint, and the values weigh a hint."""

import pytest

from tests.service.stations.steps import OTHER_UNITS, as_days, refusal, weather

YEAR = weather("temperate", 365)
JANUARY = YEAR[:31]
# As Celsius, its Fahrenheit would be a mild winter.
BITTER = weather("siberian", 31) + 25
IN_FAHRENHEIT = OTHER_UNITS["F"]


def file(table, names=("tmax", "tmin"), title=""):
    return f"{title}\n" + table.set_axis(names, axis=1).to_csv()


@pytest.mark.parametrize("title", ["Base 65°F", "Heating degree days (°F)", "Kelvin Grove", "(c) 2024", "To 0.1 °C"])
def test_a_title_that_is_not_about_the_values_changes_nothing(read, title):
    assert read(file(JANUARY, title=title))[0] == as_days(JANUARY)


@pytest.mark.parametrize("table", [YEAR, YEAR[180:210], JANUARY], ids=["year", "july", "january"])
@pytest.mark.parametrize(
    "hint", [{"names": ("tmax_f", "tmin_f")}, {"title": "Temperatures in Fahrenheit"}, {"title": "From Fahrenheit"}]
)
def test_a_hint_against_the_values_is_refused_and_yields_to_the_client(read, table, hint):
    assert refusal(read, file(table, **hint)).code == "unit_required"
    assert read(file(table, **hint), unit="C")[0] == as_days(table)


@pytest.mark.parametrize("hint", [{"names": ("tmax_f", "tmin_f")}, {"title": "All values in °F"}])
def test_a_hint_settles_a_bitter_winter_with_a_warning(read, hint):
    days, warnings = read(file(IN_FAHRENHEIT(BITTER), **hint))
    assert days["2001-01-01"][:2] == pytest.approx(tuple(BITTER.iloc[0]))
    assert "unit_doubtful" in warnings


def test_only_a_title_about_the_values_decides_between_two_units(read):
    hot = weather("tropical", 40) + 4
    assert refusal(read, file(hot, title="Converted from Fahrenheit")).code == "unit_required"
    assert refusal(read, file(hot, title="Fahrenheit Energy Ltd")).code == "unit_required"
    assert read(file(hot.round(1), title="Daily temperatures at the airport (°C)"))[0] == as_days(hot.round(1))


def test_values_that_rule_a_hint_out_decide(read):
    days, warnings = read(file(IN_FAHRENHEIT(YEAR), title="Converted from Celsius"))
    assert days["2001-07-01"][:2] == pytest.approx(tuple(YEAR.loc["2001-07-01"]))
    assert "unit_inferred" in warnings


@pytest.mark.parametrize(
    "statement",
    [
        {"names": ("tmax (F)", "tmin (F)")},
        {"names": ("tmax_degF", "tmin")},
        {"title": "tmax: highest of the day (F)\ntmin: lowest of the day (F)"},
    ],
)
def test_a_statement_beats_the_client(read, statement):
    text = file(IN_FAHRENHEIT(BITTER), **statement)
    assert refusal(read, text, unit="C").code == "unit_contradiction"
    days, warnings = read(text)
    assert (days["2001-01-01"][:2], warnings) == (pytest.approx(tuple(BITTER.iloc[0])), {})


def test_tenths_in_a_title_hold_beside_the_clients_unit(read):
    assert read(file(OTHER_UNITS["tenths"](YEAR), title="Temperatures in 0.1 °C"), unit="C")[0] == as_days(YEAR)
