import importlib
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from app.moved.table import MOVED
from app.quant.contracts.index import Index, IndexType
from app.quant.contracts.payoff import call
from app.quant.models.forward_law import ForwardLaw
from app.quant.models.paper import PARIS
from app.quant.models.state import given_state
from app.quant.pricing import index_law
from app.quant.pricing.pricer import Precision, price
from app.valuation import run
from benchmarks.processes import ROOT


@pytest.mark.parametrize("old", [old for old in MOVED if ":" not in old])
def test_a_moved_module_hides_no_file_and_holds_the_same_objects(old):
    path = ROOT.joinpath(*old.split("."))
    assert not path.with_suffix(".py").exists() and not (path / "__init__.py").exists()
    module = importlib.import_module(old)
    for name, value in vars(importlib.import_module(MOVED[old])).items():
        if not name.startswith("_") and not {f"{old}:{name}", f"{old}.{name}"} & MOVED.keys():
            assert getattr(module, name) is value


@pytest.mark.slow
def test_every_form_of_import_works_in_a_new_process():
    program = (
        "import app.quant.pricing.kernels.noise as noise; from app.indices import fill; from app.paging import *; "
        "import app.middleware.body; print(noise.LANES, fill.Fill('climatology'), Paging(5).limit, "
        "app.middleware.body.MAX_JSON_DEPTH)"
    )
    output = subprocess.run([sys.executable, "-W", "error", "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert output.stdout == "128 climatology 5 32\n", output.stderr


def test_a_patch_on_an_old_module_reaches_the_code_and_can_be_undone():
    from app.quotes import batch

    before = run.MOST_JOB_SECONDS
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "MOST_JOB_SECONDS", 10)
        assert run.MOST_JOB_SECONDS == 10
    assert run.MOST_JOB_SECONDS == batch.MOST_JOB_SECONDS == before


def test_an_old_pickle_finds_its_class():
    assert pickle.loads(b"capp.quant.models.forecast\nForecast\n.") is ForwardLaw


def test_the_old_underlying_keeps_its_forecast_and_its_price():
    from app.quant.pricing.underlying import Underlying, underlying

    terms = PARIS, given_state(PARIS, date(2018, 12, 2)), Index(IndexType.CAT, date(2019, 1, 1), date(2019, 1, 31))
    old = underlying(*terms)
    assert isinstance(old, Underlying) and old.view.forecast is old.forecast
    assert (
        price(old, [call(170)], Precision()).prices
        == price(index_law.underlying(*terms), [call(170)], Precision()).prices
    )
    warmer = replace(old, forecast=replace(old.forecast, mean=old.forecast.mean + np.ones(31)))
    assert (warmer.mean, replace(old, accrued=5.0).mean) == pytest.approx((old.mean + 31, old.mean + 5))
