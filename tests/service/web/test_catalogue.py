"""The desk offers what the service has."""

from degreedesk.quant.calibration.options import Model
from degreedesk.quant.engines.kernels.settlement import COUNT, EXCESS
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.resolution import Resolution
from degreedesk.quant.products.structures import Structure
from degreedesk.schemas.contracts.index import Fill, Preset
from degreedesk.schemas.pricing.backtests import Forecaster
from degreedesk.service.web.catalogue import catalogue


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
