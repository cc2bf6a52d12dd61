"""The desk offers what the service has."""

from app.contracts.fill import Fill
from app.contracts.index_schemas import Preset
from app.contracts.schemas import Structure
from app.quant.backtesting.trial import Forecaster
from app.quant.calibration.options import Model
from app.quant.contracts.daily import COUNT, EXCESS
from app.quant.contracts.index import IndexType
from app.quant.readings import Resolution
from app.quant.series import DailyMean, Element
from app.web.catalogue import catalogue


def test_every_index_and_payoff_is_there_with_its_terms():
    levels = {kind: {EXCESS: "base", COUNT: "threshold"}.get(kind.shape) for kind in IndexType}
    assert {name: each.get("level") for name, each in catalogue()["indices"].items()} == levels
    strikes = {kind: list(kind.strike_fields) for kind in Structure}
    assert {name: each["strikes"] for name, each in catalogue()["payoffs"].items()} == strikes


def test_every_choice_has_a_label():
    choices = catalogue()["choices"]
    kinds = {"element": Element, "daily_mean": DailyMean, "resolution": Resolution, "fill": Fill, "preset": Preset}
    assert {name: set(choices[name]) for name in kinds} == {name: set(kind) for name, kind in kinds.items()}
    assert (set(choices["model"]), {*choices["model"], *choices["baseline"]}) == (set(Model), set(Forecaster))
