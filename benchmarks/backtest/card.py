"""The card's tables, in Markdown."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from benchmarks.backtest.baskets import BASKETS, INDEPENDENT, SPREADS
from benchmarks.backtest.figures import crps_against_burn, mean, miss, of, paid_over_priced, shown
from benchmarks.backtest.forecasters import BURN, DEFAULT, NORMAL, PAPER, SOON
from benchmarks.backtest.forecasts import BLIND, FORECASTS
from benchmarks.backtest.stations import COUNTS, EXTREMES, SPELLS, SUMS
from benchmarks.report import table

Columns = dict[str, Callable[[pd.DataFrame], str]]


def _paid(forecaster: str, buyer: str = "") -> Callable[[pd.DataFrame], str]:
    return lambda cases: shown(paid_over_priced(cases, forecaster, buyer))


def _crps(forecaster: str) -> Callable[[pd.DataFrame], str]:
    return lambda cases: shown(crps_against_burn(cases, forecaster), "+.1%")


def _miss(forecaster: str) -> Callable[[pd.DataFrame], str]:
    return lambda cases: shown(miss(cases, forecaster, ["region", "season", "family"]))


def _tail(forecaster: str, side: str) -> Callable[[pd.DataFrame], str]:
    return lambda days: shown(mean(of(days, forecaster), side))


def _readers(forecaster: str) -> Callable[[pd.DataFrame], str]:
    return lambda cases: _paid(forecaster, "reader_")(cases) if cases.reader_priced.any() else ""


_USUAL: Columns = {
    "Cases": lambda cases: f"{len(of(cases, DEFAULT)):,}",
    "Paid / priced": _paid(DEFAULT),
    "The paper's": _paid(PAPER),
    "Burn's": _paid(BURN),
    "In the 80% band": lambda cases: f"{of(cases, DEFAULT).inside.mean():.1%}",
    "CRPS against burn": _crps(DEFAULT),
    "The paper's CRPS": _crps(PAPER),
}


def print_card(covers: pd.DataFrame, days: pd.DataFrame) -> None:
    soon = covers[covers.horizon == SOON]
    sums, joint, told = (soon[soon.family.isin(own)] for own in ([SUMS], [BASKETS, SPREADS], [FORECASTS]))
    rare = soon[soon.family.isin([COUNTS, SPELLS, EXTREMES])]
    harsh, alone = rare[rare.season.isin(["Winter", "Summer"])], pd.concat([sums, rare])
    misses = {"Miss": _miss(DEFAULT), "The paper's miss": _miss(PAPER), "Burn's miss": _miss(BURN)}
    reader = {"The reader's paid / priced": _readers(DEFAULT), "Without the forecast": _readers(BLIND)}
    tails = {f"{name}, {side}": _tail(name, side) for name in (DEFAULT, PAPER) for side in ("cold", "warm")}

    _print("Every family", covers, ["family", "horizon"])
    _print("The two halves of the stations, 30 days ahead", alone, ["family", "half"])
    _print("Counts, spells and extremes of winter and summer", with_all(harsh, "half"), ["half"], _USUAL | misses)
    _print("Counts, spells and extremes, 30 days ahead", rare, ["region", "season", "family"])
    _print("Sums, 30 days ahead", sums, ["region", "season", "cover"])
    normal = {"Normal fit's": _paid(NORMAL), "Normal fit's CRPS": _crps(NORMAL)}
    _print("CAT, 30 days ahead", sums[sums.cover.str.startswith("CAT")], ["cover"], _USUAL | normal)
    _print("Baskets and spreads, 30 days ahead", joint, ["family", "cover"], _USUAL | {INDEPENDENT: _paid(INDEPENDENT)})
    for by in ("region", "season"):
        _print(f"Baskets and spreads by {by}, 30 days ahead", joint, ["family", "cover", by])
    _print("On a forecast", told, ["cover"], _USUAL | {"CRPS without the forecast": _crps(BLIND)} | reader)
    _print("On a forecast, by season", told, ["cover", "season"])
    far = covers[covers.horizon != SOON]
    _print("Further ahead", far, ["horizon", "family", "region", "season"])
    _print("Days in the 1% tails, over 1%", with_all(days, "half"), ["element", "half"], tails)
    _print("Days in the 1% tails by season", days, ["element", "region", "season"], tails)


def with_all(cases: pd.DataFrame, column: str) -> pd.DataFrame:
    """With a further group in that column, which has them all."""
    return pd.concat([cases.assign(**{column: "All"}), cases])


def _print(title: str, cases: pd.DataFrame, by: Sequence[str], columns: Columns = _USUAL) -> None:
    print(f"\n### {title}")
    table([*map(str.capitalize, by), *columns], _rows(cases, by, columns))


def _rows(cases: pd.DataFrame, by: Sequence[str], columns: Columns) -> Iterator[list[str]]:
    """In the order in which each column's values first come."""
    order = [{value: place for place, value in enumerate(cases[name].unique())} for name in by]
    for names, own in sorted(cases.groupby(list(by)), key=lambda group: list(map(dict.get, order, group[0]))):
        yield [*names, *(figure(own) for figure in columns.values())]
