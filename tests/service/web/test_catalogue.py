"""The desk offers what the service has."""

import re

from degreedesk.quant.calibration.options import Model
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.resolution import Resolution
from degreedesk.schemas.contracts.index import Fill, Preset
from degreedesk.schemas.pricing.backtests import Forecaster
from degreedesk.service.web.catalogue import catalogue


def test_every_index_has_a_field_and_words_for_each_of_its_terms():
    fields, indices = catalogue()["fields"]["price"], catalogue()["indices"]
    assert [term for term in catalogue()["index_terms"] if f"contract.index.{term}" not in fields] == []
    for kind in IndexType:
        assert re.findall(r"\{(\w+)\}", indices[kind].get("reads", "")) == list(kind.levels)


def test_the_payoffs_profiles_are_their_shapes():
    payoffs = catalogue()["payoffs"]
    assert [payoffs[name]["profiles"]["above"] for name in ("put", "collar")] == [[1, 0, 0], [-1, 0, 1]]
    assert payoffs["binary"]["profiles"] == {"above": [0, 1, 1], "below": [1, 1, 0]}


def test_every_choice_has_a_label():
    choices = catalogue()["choices"]
    kinds = {"element": Element, "daily_mean": DailyMean, "resolution": Resolution, "fill": Fill, "preset": Preset}
    assert {name: set(choices[name]) for name in kinds} == {name: set(kind) for name, kind in kinds.items()}
    assert (set(choices["model"]), {*choices["model"], *choices["baseline"]}) == (set(Model), set(Forecaster))
