"""Compiled loops over the cells of a `Distribution`. A quote takes a hundred such steps, each too short for NumPy."""

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import inlined, kernel

Cells = tuple[Floats, Floats, Floats]  # values, weights and widths

# Weights such as 1/30 do not sum exactly, and that must not move a quantile to the next atom.
SUM_MARGIN = 1e-12


@kernel
def between(edges: Floats, cdf: Floats) -> Cells:
    """The cells between the edges that hold any mass. A distribution function that falls is taken as level."""
    values, weights, widths = np.empty(len(edges)), np.empty(len(edges)), np.empty(len(edges))
    count, reached = 0, cdf[0]
    for edge in range(1, len(edges)):
        if cdf[edge] > reached:
            values[count], widths[count] = (edges[edge - 1] + edges[edge]) / 2, edges[edge] - edges[edge - 1]
            weights[count], reached = cdf[edge] - reached, cdf[edge]
            count += 1
    for cell in range(count):
        weights[cell] /= reached - cdf[0]
    return values[:count], weights[:count], widths[:count]


@kernel
def spanned(points: Floats, weights: Floats) -> Cells:
    """The cells that have these `inner_points`, with each run of atoms on one value made one."""
    kept, count = np.empty((3, len(weights))), 0
    for cell in range(len(weights)):
        value, width = (points[0, cell] + points[1, cell]) / 2, 2 * abs(points[1, cell] - points[0, cell])
        if count and value == kept[0, count - 1] and width == 0 and kept[2, count - 1] == 0:
            kept[1, count - 1] += weights[cell]
        else:
            kept[0, count], kept[1, count], kept[2, count] = value, weights[cell], width
            count += 1
    return kept[0, :count], kept[1, :count], kept[2, :count]


@kernel
def cut(values: Floats, weights: Floats, widths: Floats, level: float) -> Cells:
    """With each cell that lies across the level split in two."""
    splits = 0
    for cell in range(len(values)):
        splits += _lies_across(values[cell], widths[cell], level)
    if not splits:
        return values, weights, widths
    kept, count = np.empty((3, len(values) + splits)), 0
    for cell in range(len(values)):
        if count - cell < splits and _lies_across(values[cell], widths[cell], level):
            low, high = values[cell] - widths[cell] / 2, values[cell] + widths[cell] / 2
            for start, end in ((low, level), (level, high)):
                kept[0, count], kept[2, count] = (start + end) / 2, end - start
                kept[1, count] = weights[cell] * (end - start) / (high - low)
                count += 1
        else:
            kept[0, count], kept[1, count], kept[2, count] = values[cell], weights[cell], widths[cell]
            count += 1
    return kept[0, :count], kept[1, :count], kept[2, :count]


@inlined
def _lies_across(value: float, width: float, level: float) -> bool:
    return (value - width / 2 < level) & (level < value + width / 2)


@kernel
def moments(values: Floats, weights: Floats, widths: Floats) -> tuple[float, float]:
    """The mean and the standard deviation."""
    mean = variance = 0.0
    for cell in range(len(values)):
        mean += weights[cell] * values[cell]
    for cell in range(len(values)):
        # Sheppard's correction: cells cut from a smooth density overstate its variance by width^2 / 12.
        variance += weights[cell] * ((values[cell] - mean) ** 2 - widths[cell] ** 2 / 12)
    return mean, np.sqrt(max(variance, 0.0))


@kernel
def quantiles(values: Floats, weights: Floats, widths: Floats, probabilities: Floats) -> Floats:
    levels, cumulative = np.empty(len(probabilities)), np.cumsum(weights)
    for place, probability in enumerate(probabilities):
        cell = 0
        while cumulative[cell] < probability - SUM_MARGIN and cell < len(values) - 1:
            cell += 1
        unused = min(max((cumulative[cell] - probability) / weights[cell], 0.0), 1.0)
        levels[place] = values[cell] + (0.5 - unused) * widths[cell]
    return levels


@kernel
def cdf(values: Floats, weights: Floats, widths: Floats, levels: Floats) -> Floats:
    chances, cell, before = np.zeros(len(levels)), 0, 0.0
    for place, level in enumerate(levels):
        if place and level < levels[place - 1]:
            cell, before = 0, 0.0
        while cell < len(values) - 1 and values[cell + 1] - widths[cell + 1] / 2 <= level:
            before += weights[cell]
            cell += 1
        if values[cell] - widths[cell] / 2 <= level:
            above = max(values[cell] + widths[cell] / 2 - level, 0.0) / widths[cell] if widths[cell] else 0.0
            chances[place] = min(max(before + (1 - above) * weights[cell], 0.0), 1.0)
    return chances


@kernel
def inner_points(values: Floats, widths: Floats) -> Floats:
    """Two rows: a quarter of the way into each cell, and three quarters."""
    points = np.empty((2, len(values)))
    for cell in range(len(values)):
        points[0, cell], points[1, cell] = values[cell] - widths[cell] / 4, values[cell] + widths[cell] / 4
    return points
