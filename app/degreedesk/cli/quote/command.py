"""The command's flags. The pricer is imported only when it runs, so that --help is quick."""

import gc
from pathlib import Path
from typing import Annotated, Any

import typer

from degreedesk.schemas.examples import NEXT_JANUARY

EXAMPLE = "degreedesk quote station.csv --index HDD --base 18 --start {start} --end {end} --call 90%".format(
    **NEXT_JANUARY
)


def _option(panel: str, metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


_FILES = typer.Argument(metavar="FILE", help="One station's file or files, as its provider wrote them.")
_TYPES = "HDD, CDD, CAT, AVERAGE, DAYS_ABOVE, DAYS_BELOW, SPELL_ABOVE, SPELL_BELOW, MAXIMUM or MINIMUM."
_REST = "The rest, as JSON or @FILE"


def quote(
    context: typer.Context,
    files: Annotated[list[Path], _FILES],
    index: Annotated[str | None, _option("Index", "TYPE", _TYPES)] = None,
    start: Annotated[str | None, _option("Index", "DATE", "The period's first day, such as 2027-01-01.")] = None,
    end: Annotated[str | None, _option("Index", "DATE", "Its last day, included.")] = None,
    base: Annotated[float | None, _option("Index", "DEGREES", "Of HDD and CDD.")] = None,
    threshold: Annotated[float | None, _option("Index", "DEGREES", "Of a count or a spell.")] = None,
    element: Annotated[str | None, _option("Index", "NAME", "mean, the default, tmax or tmin.")] = None,
    unit: Annotated[str | None, _option("Index", "C|F", "The contract's, not the file's; by default C.")] = None,
    preset: Annotated[str | None, _option("Index", "us|europe", "An exchange's unit, base and tick.")] = None,
    call: Annotated[str | None, _option("Payoff", "STRIKE", "In index points, 480, or as a quantile, 90%.")] = None,
    put: Annotated[str | None, _option("Payoff", "STRIKE", "In place of --call.")] = None,
    swap: Annotated[str | None, _option("Payoff", "STRIKE", "Likewise. Other structures go in --terms.")] = None,
    tick: Annotated[float | None, _option("Payoff", "MONEY", "For a point; by default 1.")] = None,
    limit: Annotated[float | None, _option("Payoff", "MONEY", "The most that is paid.")] = None,
    currency: Annotated[str | None, _option("Payoff", "CODE", "A label, such as EUR.")] = None,
    file_unit: Annotated[str | None, _option("Price", "C|F|K", "The file's unit, if it does not say.")] = None,
    valuation_date: Annotated[
        str | None, _option("Price", "DATE", "By default the file's last day; needed if that is old.")
    ] = None,
    fit_to: Annotated[
        str | None, _option("Price", "DATE", "The last day to fit; by default the valuation date.")
    ] = None,
    method: Annotated[str | None, _option("Price", "NAME", "auto, burn, index_fit or another of the API's.")] = None,
    model: Annotated[str | None, _option("Price", "NAME", "two_factor, stochastic_vol or gaussian.")] = None,
    seed: Annotated[int | None, _option("Price", "N", "The same seed gives the same figures; by default 0.")] = None,
    forecast: Annotated[Path | None, _option("Price", "FILE", "A weather forecast to price on.")] = None,
    issued: Annotated[str | None, _option("Price", "DATE", "Its day of issue, if it does not say.")] = None,
    accept: Annotated[list[str] | None, _option("Price", "CODE", "A refusal to override knowingly.")] = None,
    terms: Annotated[str | None, _option(_REST, "JSON", "Fields of the API's quote.")] = None,
    calibration: Annotated[str | None, _option(_REST, "JSON", "Fields of its calibration.")] = None,
    upload: Annotated[str | None, _option(_REST, "JSON", "Options of its upload of observations.")] = None,
    forecast_upload: Annotated[str | None, _option(_REST, "JSON", "Options of its upload of a forecast.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the quote's fields as JSON.")] = False,
) -> None:
    """Price a contract from a station's file, with no server or database."""
    from degreedesk.cli.quote.run import quote_files

    gc.enable()
    quote_files(files, context.params, forecast=forecast, as_json=as_json)
