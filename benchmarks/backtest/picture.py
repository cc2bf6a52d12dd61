"""What each family of cover paid over its price, as an SVG picture."""

import math
from collections.abc import Iterator

import pandas as pd

from benchmarks.backtest.figures import paid_over_priced
from benchmarks.backtest.forecasters import BURN, DEFAULT, LEADS, PAPER, SOON
from benchmarks.backtest.forecasts import FORECASTS, WEEK

_SERIES = {
    DEFAULT: ("degreedesk", "#0b62c4"),
    PAPER: ("The paper's model", "#c2570c"),
    BURN: ("Detrended burn", "#6b7280"),
}
_TICKS = (0.25, 0.5, 1, 2, 4)
_WIDTH, _LEFT, _RIGHT, _TOP, _ROW = 760, 210, 730, 76, 34


def picture(covers: pd.DataFrame) -> str:
    rows = dict(_rows(covers))
    bottom = _TOP + _ROW * len(rows)
    parts = [_text(16, 26, "What 10% options paid over their price, out of sample", 'font-size="16" font-weight="600"')]
    for place, (label, colour) in enumerate(_SERIES.values()):
        parts += [_mark(place, 22 + 170 * place, 50, colour), _text(34 + 170 * place, 54, label)]
    for tick in _TICKS:
        parts.append(_line(_x(tick), _TOP, _x(tick), bottom, "#111827" if tick == 1 else "#e5e7eb"))
        parts.append(_text(_x(tick), bottom + 18, f"{tick:g}", 'text-anchor="middle"'))
    for tick, words in ((0.4, "too dear"), (1, "fair"), (2.5, "the seller loses")):
        parts.append(_text(_x(tick), bottom + 38, words, 'text-anchor="middle" fill="#4b5563"'))
    for row, (label, cases) in enumerate(rows.items()):
        middle = _TOP + _ROW * (row + 0.5)
        parts.append(_text(16, middle + 4, label))
        for place, (forecaster, (_, colour)) in enumerate(_SERIES.items()):
            ratio, y = paid_over_priced(cases, forecaster), middle + (0, -8, 8)[place]
            ends = (_x(ratio[0] + side * ratio[1:].std()) for side in (-1, 1))
            parts += [_line(next(ends), y, next(ends), y, colour), _mark(place, _x(ratio[0]), y, colour)]
    size = f'width="{_WIDTH}" height="{bottom + 52}"'
    frame = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="#111827">'
    return "\n".join([frame, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])


def _rows(covers: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    soon, furthest = covers[covers.horizon == SOON], list(LEADS)[-1]
    yield from soon[soon.family != FORECASTS].groupby("family", sort=False)
    yield "A week on a forecast", soon[soon.cover == WEEK]
    yield f"All, {furthest.lower()} ahead", covers[covers.horizon == furthest]


def _x(ratio: float) -> float:
    within = min(max(ratio, _TICKS[0]), _TICKS[-1])
    return _LEFT + (_RIGHT - _LEFT) * math.log(within / _TICKS[0], _TICKS[-1] / _TICKS[0])


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{words}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, colour: str) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}"/>'


def _mark(place: int, x: float, y: float, colour: str) -> str:
    """A shape of its own for each forecaster, so that colour is not all that tells them apart."""
    shapes = ("m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0", "m-5 0l5-5 5 5-5 5z", "m-3.5-3.5h7v7h-7z")
    return f'<path d="M{x:.1f} {y:.1f}{shapes[place]}" fill="{colour}"/>'
