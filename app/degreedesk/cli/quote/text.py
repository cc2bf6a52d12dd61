"""A quote, for reading in a terminal."""

import calendar
import math
import textwrap
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from degreedesk.schemas.calibrations.sets import ParameterSetOut
from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.pricing.history import HistoryOut
from degreedesk.schemas.pricing.quotes import Priced, QuoteOut, RungOut
from degreedesk.schemas.stations.upload_report import UploadReport

_WIDTH, _LABEL = 100, 18


def quote_text(quote: QuoteOut, report: UploadReport, fitted: ParameterSetOut | None, warnings: Sequence[str]) -> str:
    paragraphs = [
        [_title(quote.contract), *_rows(_terms(quote, report, fitted))],
        _rows(_figures(quote)),
        warning_lines(warnings),
        _ladder(quote.ladder) if quote.ladder else [],
        _years(quote, quote.history) if quote.history else [],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def warning_lines(messages: Sequence[str]) -> list[str]:
    wrapped = (textwrap.wrap(each, _WIDTH, initial_indent="  ! ", subsequent_indent="    ") for each in messages)
    return ["Warnings", *(line for lines in wrapped for line in lines)] if messages else []


def known(amount: float, uncertainty: float, limit: float | None = None) -> str:
    """To the second digit of its uncertainty, unless that would leave the amount with under two of its own.

    It is never rounded past the `limit`, nor away from it.
    """
    decimals = _decimals(amount, uncertainty)
    rounded = round(amount, decimals)
    if limit and max(abs(rounded), abs(amount) * (1 + 1e-9)) > limit:
        return _in_money(math.copysign(limit, amount), 0 if limit % 1 == 0 else max(decimals, 2))
    return _in_money(rounded, decimals)


def known_range(low: float, high: float, uncertainty: float, limit: float | None = None) -> str:
    """Both ends have the decimals of the larger."""
    decimals = _decimals(max(low, high, key=abs), uncertainty)
    if decimals > 0:
        return " to ".join(_in_money(round(end, decimals), decimals) for end in (low, high))
    return " to ".join(known(end, uncertainty, limit) if abs(end) >= 10 else _in_money(end, 0) for end in (low, high))


def _decimals(amount: float, uncertainty: float) -> int:
    if not uncertainty:
        return 2
    size = min(uncertainty, abs(amount)) if abs(amount) > uncertainty / 1000 else uncertainty
    return min(1 - math.floor(math.log10(size)), 6 if 5e-7 < abs(amount) < 1 else 2)


def _in_money(amount: float, decimals: int) -> str:
    """Money is never written with one decimal."""
    return f"{amount:z,.{max(decimals, 2) if decimals > 0 else 0}f}"


def _uncertainty(priced: QuoteOut | RungOut) -> float:
    span = priced.estimation_range
    return max((span.high - span.low) / 2 if span else 0.0, priced.standard_error)


def _title(contract: Contract) -> str:
    index, payoff = contract.index, contract.payoff
    element = "" if index.element == "mean" else f" on {index.element}"
    levels = " and ".join(f"{getattr(index, name):g}" for name in index.type.levels)
    level = f"{'past' if index.threshold is not None else 'at'} {levels}" if levels else "in"
    level += f" {index.unit}{', inclusive' if index.inclusive else ''}"
    side = f" at or {payoff.direction}" if payoff.direction else ""
    return f"{index.type} {payoff.type}{side}{element} {level}, {index.start} to {index.end}"


def _terms(quote: QuoteOut, report: UploadReport, fitted: ParameterSetOut | None) -> Iterator[tuple[str, str]]:
    payoff, currency = quote.contract.payoff, f" {quote.currency}" if quote.currency else ""
    tick = f"{payoff.tick:,.10g}{currency} a point, " if payoff.tick else ""
    yield "Strike", f"{_strikes(quote)} points"
    yield "Pays", tick + (f"up to {payoff.limit:,.10g}{currency}" if payoff.limit else "with no limit")
    extent = f"{report.days:,} days from {report.first_date} to {report.last_date}, " if report.days else ""
    yield "Station", f"{extent}read as {report.format} in {report.unit}"
    model = f", {fitted.model} fitted from {fitted.start} to {fitted.end}" if fitted and quote.state else ""
    yield "Valued", f"on {quote.valuation_date} by {quote.method}{model}"
    if quote.so_far:
        yield "So far", f"{quote.so_far.value:,.2f} points in {quote.so_far.days} days"
    if quote.index.unreported_days:
        yield "Unreported", f"{quote.index.unreported_days} days, which are modelled"


def _figures(quote: QuoteOut) -> Iterator[tuple[str, str]]:
    uncertainty, risk, span, error = _uncertainty(quote), quote.risk, quote.estimation_range, quote.standard_error
    limit = quote.contract.payoff.limit
    price = known(quote.expected_payoff, uncertainty, limit)
    if span:
        price += f", likely {known_range(span.low, span.high, uncertainty, limit)} (80%)"
    elif error and not quote.paths:
        price += f" +/- {known(error, uncertainty)} for so few years"
    yield "Expected payoff", price
    if quote.history and (burn := quote.history.burn):
        raw, moved = (known(each.expected_payoff, each.standard_error) for each in (burn.raw, burn.detrended))
        spread = known(burn.detrended.standard_error, burn.detrended.standard_error)
        yield "Burn", f"{moved} +/- {spread} detrended, and {raw} as it fell, over {len(quote.history.years)} years"
    if quote.forecast and quote.without_forecast:
        without = known(quote.without_forecast.expected_payoff, uncertainty)
        yield "Forecast", f"of {quote.forecast.issued}; without it, {without}"
    if quote.request.premium:
        yield "Premium", known(quote.premium.total, uncertainty)
    if quote.status != "settled":
        at_limit = f", and {risk.probability_of_limit:.1%} of the limit" if limit else ""
        yield "Chance of paying", f"{risk.probability_of_payout:.1%}{at_limit}"
        tail_uncertainty = max(uncertainty, (risk.cvar - quote.expected_payoff) / 5)
        tail = (known(amount, tail_uncertainty, limit) for amount in (risk.var, risk.cvar))
        yield f"VaR, CVaR {100 * risk.level:g}%", " and ".join(tail)
        yield "Index", f"{quote.index.mean:,.1f} on average, with a standard deviation of {quote.index.std:,.1f}"
    if uncertainty:
        numerical = f" +/- {known(error, error)} numerical, on {quote.paths:,} paths" if quote.paths and error else ""
        premium = f"; premium {quote.premium.total:,.2f}" if quote.request.premium else ""
        yield "Unrounded", f"{quote.expected_payoff:,.2f}{numerical}{premium}"


def _ladder(rungs: Sequence[RungOut]) -> list[str]:
    rows = [
        [
            _strikes(rung),
            f"{rung.limit:,.10g}" if rung.limit else "none",
            f"{rung.risk.probability_of_payout:.1%}",
            known(rung.expected_payoff, _uncertainty(rung), rung.limit),
            known(rung.premium.total, _uncertainty(rung)),
        ]
        for rung in rungs
    ]
    return ["Ladder", *_table(["Strike", "Limit", "Pays", "Expected payoff", "Premium"], rows)]


def _years(quote: QuoteOut, history: HistoryOut) -> list[str]:
    """Only those that paid, since most often few do."""
    paid = [year for year in history.years if year.payoff or year.detrended_payoff]
    rows = [
        [str(year.year), *(f"{x:,.2f}" for x in (year.index, year.payoff, year.detrended_index, year.detrended_payoff))]
        for year in paid
    ]
    raw, moved = sum(bool(year.payoff) for year in paid), sum(bool(year.detrended_payoff) for year in paid)
    lines = [f"Of {len(history.years)} past years, {raw} paid as they fell, and {moved} detrended"]
    lines += _table(["Year", "Index", "Payout", "Detrended", "Payout"], rows) if rows else []
    index, joined = quote.contract.index, quote.index.observed_days * (quote.status == "running")
    if joined:
        lines.append(f"  Each is this season's {joined} days so far, and then that year's other days.")
    leap_days = (date(year, 2, 29) for year in range(index.start.year, index.end.year + 1) if calendar.isleap(year))
    if any(index.start + timedelta(joined) <= day <= index.end for day in leap_days):
        lines.append("  A year without a 29 February is given the mean of its neighbours.")
    if history.left_out:
        years = ", ".join(str(year.year) for year in history.left_out)
        lines += textwrap.wrap(
            f"Left out for missing days: {years}", _WIDTH, initial_indent="  ", subsequent_indent="  "
        )
    return lines


def _strikes(priced: Priced) -> str:
    strikes = (priced.strike, priced.lower_strike, priced.upper_strike)
    return " and ".join(f"{strike:,.2f}" for strike in strikes if strike is not None)


def _rows(rows: Iterator[tuple[str, str]]) -> list[str]:
    return [f"{label:<{_LABEL}}{text}" for label, text in rows]


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)]
    return ["".join(map(str.rjust, row, widths)) for row in (header, *rows)]
