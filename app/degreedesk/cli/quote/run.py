"""Reads, calibrates, prices and prints."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.status import Status

from degreedesk.cli.quote.flags import (
    CALIBRATION,
    FORECAST,
    TERMS,
    UPLOAD,
    Flags,
    Step,
    quote_request,
    warning_in_flags,
)
from degreedesk.cli.quote.text import quote_text, warning_lines
from degreedesk.notebook.forecasts import read_forecast
from degreedesk.notebook.pricing import calibrate, quote
from degreedesk.notebook.reporting import DegreedeskError, DegreedeskWarning
from degreedesk.notebook.results import Calibration
from degreedesk.notebook.stations import Station, read_station
from degreedesk.notebook.terms import Index, Payoff
from degreedesk.quant.numerics.allowance import watched
from degreedesk.schemas.pricing.requests import ON_HISTORY


def quote_files(files: list[Path], flags: Flags, *, forecast: Path | None, as_json: bool) -> None:
    """Exits with a message if the input cannot be honoured."""
    status = Console(stderr=True).status("Reading the station")
    with warnings.catch_warnings(action="ignore", category=DegreedeskWarning), status:
        # The terms first, so that a slip in them is found at once.
        with _refusing(None):
            terms, upload, fitting = quote_request(flags), UPLOAD.request(flags), CALIBRATION.request(flags)
        with _refusing(TERMS):
            contract = terms.pop("contract")
            index, payoff = Index(**contract["index"]), Payoff(**contract["payoff"])
        with _refusing(UPLOAD):
            station = read_station(files, **upload)
        notes = [f"From the file: {UPLOAD.in_flags(warning.message)}" for warning in station.warnings]
        with _refusing(FORECAST):
            terms["forecast"] = _forecast_terms(forecast, FORECAST.request(flags), terms.get("forecast"), station)
        status.update("Calibrating; a first run also compiles the kernels")
        with _refusing(CALIBRATION):
            fitted = _calibration(station, index, terms, fitting)
        status.update("Pricing; a first run also compiles the kernels")
        with _refusing(TERMS), watched(partial(_show_paths, status)):
            answer = quote(fitted or station, index, payoff, preset=contract.get("preset"), **terms)
    if as_json:
        print(answer.model_dump_json(indent=2))
        sys.stderr.writelines(f"{line}\n" for line in warning_lines(notes))
    else:
        own = [warning_in_flags(warning.message) for warning in answer.warnings]
        print(quote_text(answer, station.report, fitted, [*own, *notes]))


def _show_paths(status: Status, drawn: int, wanted: int) -> None:
    if drawn:  # before that, the time goes into planning or compiling
        status.update(f"Simulating: {drawn:,} of {wanted:,} paths, {drawn / wanted:.0%}")


def _calibration(station: Station, index: Index, terms: dict[str, Any], options: dict[str, Any]) -> Calibration | None:
    """None for a method that needs no model, unless options such as `adjustments` ask for one.

    The fit ends on the valuation date, so that a price as of a past day has not seen the future.
    """
    if terms.get("method") in ON_HISTORY and not options:
        return None
    defaults = {"element": index.element, "daily_mean": index.daily_mean, "end": terms.get("valuation_date")}
    return calibrate(station, **defaults | options)


def _forecast_terms(file: Path | None, upload: dict[str, Any], given: Any, station: Station) -> dict[str, Any] | None:
    """`given` is the `forecast` of --terms."""
    if file is None:
        if upload or given is not None:
            raise DegreedeskError("A forecast's terms were given, and no file; give --forecast.")
        return None
    if not isinstance(given, dict | None):
        raise DegreedeskError("`forecast` in --terms is an object that holds `bias` or `error_sd`.")
    return (given or {}) | {"forecast": read_forecast(file, station, provider=upload.pop("source", None), **upload)}


@contextmanager
def _refusing(step: Step | None) -> Iterator[None]:
    try:
        yield
    except DegreedeskError as error:
        sys.exit(f"degreedesk: {step.explain(error) if step else error}")
    except OSError as error:
        sys.exit(f"degreedesk: {error.filename} cannot be read: {error.strerror}.")
