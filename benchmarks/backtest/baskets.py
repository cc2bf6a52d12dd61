"""Baskets of nine or ten stations of one region with equal weights, and spreads between like stations."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.backtest import forecasters as f
from benchmarks.indices import changed, underlying
from benchmarks.panel import PANEL
from degreedesk.errors import Refusal
from degreedesk.quant.engines.history.basket import basket_history
from degreedesk.quant.engines.history.burn import burn
from degreedesk.quant.engines.joint.dependence import measure_dependence
from degreedesk.quant.engines.joint.noises import memory_of
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex, Scenarios
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.series import Element
from degreedesk.quant.products.index import Index, IndexType
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.valuation.backtest.trial import Trial

BASKETS, SPREADS = "Baskets", "Spreads"
REGIONS = {
    "Central Europe": "paris_montsouris berlin_tempelhof ecad_16 ecad_206 ecad_4488 ecad_58 ecad_851 ecad_933 ecad_262 "
    "ecad_169",
    "Northern Europe": "ecad_5667 ecad_5671 ecad_7570 ecad_7784 ecad_8911 ecad_986 ecad_206 berlin_tempelhof ecad_65",
    "Western Europe": "dublin paris_montsouris ecad_11247 ecad_420 madrid_barajas ecad_231 ecad_757 ecad_169 ecad_58",
    "Eastern US": "chicago_ohare usw00014735 usw00014737 usw00014742 usw00014860 usw00013734 usw00013782 usw00093808 "
    "usw00013896 usw00013899",
    "Western US": "usw00024022 usw00024037 usw00024121 usw00024144 usw00024149 usw00024160 usw00024213 usw00024284 "
    "usw00023044 usw00014946",
}
INDEPENDENT = "Independent stations"
_SPREAD_COVERS = ("Two days", "A month")
_SCENARIOS, _LEAST_STATIONS = 2048, 8


def covers(region: str, horizon: str) -> list[f.Row]:
    """From the first of every month; further ahead, of each season's middle one."""
    paths, lead = [PANEL / f"{name}.csv.gz" for name in REGIONS[region].split()], f.LEADS[horizon]
    years = {path: f.years_with_history(f.station(path, Element.MEAN), lead) for path in paths}
    months = range(1, 13, 1 if horizon == f.SOON else 3)
    return [
        row
        for year in sorted(set().union(*years.values()))
        for month in months
        for row in _from_one_day([path for path in paths if year in years[path]], f.period(year, month, 1), lead)
    ]


def _from_one_day(paths: list[Path], month: Index, lead: int) -> Iterator[f.Row]:
    """On the stations whose outcomes are all known."""
    indices = {
        "Two days": replace(month, end=month.start + timedelta(days=1)),
        "A week": replace(month, end=month.start + timedelta(days=6)),
        "A month": month,
        "A month's extreme": changed(
            month, type=IndexType.MAXIMUM if 3 < month.start.month < 10 else IndexType.MINIMUM
        ),
    }
    trials = {
        path: [Trial(f.station(path, Element.MEAN), index, lead, f.HISTORY_YEARS) for index in indices.values()]
        for path in paths
    }
    trials = {path: own for path, own in trials.items() if all(trial.outcome is not None for trial in own)}
    if (count := len(trials)) < _LEAST_STATIONS:
        return
    drawn, likeness = {}, np.empty(0)
    for model in f.MODELS:
        drawn[model], likeness = _scenarios(trials, model)
    drawn[INDEPENDENT] = np.random.default_rng(0).permuted(drawn[f.DEFAULT], axis=2)
    each = np.eye(count)
    pairs = {tuple(sorted(pair)) for pair in enumerate((likeness - each).argmax(axis=1))}
    for place, cover in enumerate(indices):
        own = [of_station[place] for of_station in trials.values()]
        spreads = [(SPREADS, each[one] - each[other]) for one, other in pairs if cover in _SPREAD_COVERS]
        for family, weights in [(BASKETS, np.full(count, 1 / count)), *spreads]:
            held = np.flatnonzero(weights)
            with suppress(Refusal):  # too few common years for burn
                distributions = {
                    name: Distribution.of_sample(weights @ values[place]) for name, values in drawn.items()
                }
                distributions[f.BURN] = burn(
                    basket_history([f.history_of(own[at]) for at in held], weights[held], [""] * len(held))
                )
                outcome = float(weights @ [trial.outcome for trial in own])
                case = {"family": family, "cover": cover} | f.when(month)
                yield from (case | row for row in f.scored(distributions, outcome, f.BOTH_TAILS))


def _scenarios(trials: dict[Path, list[Trial]], model: str) -> tuple[Floats, Floats]:
    """The indices by cover, station and scenario; and how alike the stations' months have been."""
    indices, memories = [], []
    for place, (path, own) in enumerate(trials.items()):
        day, parameters = own[0].valuation_date, f.fitted_by(path, Element.MEAN, model, own[0].valuation_date)
        site = StationModel(parameters, f.state_of(parameters, own[0]), station=place)
        indices += [ScenarioIndex.of(site, underlying(parameters, site.state, trial.index)) for trial in own]
        memories += [memory_of(parameters)] * parameters.daily_dependence
    dependence = measure_dependence([own[0].series for own in trials.values()], day, memories)
    values = Scenarios(CorrelatedNormals(dependence.roots, day.toordinal()), indices).values(np.arange(_SCENARIOS))
    return values.reshape(len(trials), -1, _SCENARIOS).swapaxes(0, 1), dependence.measured[own[0].index.start.month - 1]
