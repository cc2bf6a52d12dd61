"""Compiled loops over the cells of a `Distribution`. A quote takes a hundred such steps, each too short for NumPy."""

import numpy as np

from app.quant.arrays import Floats
from app.quant.compiled import inlined, kernel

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
def merged(values: Floats, weights: Floats, widths: Floats) -> Cells:
    """With each run of atoms on one value made one."""
    kept, count = np.empty((3, len(values))), 0
    for cell in range(len(values)):
        if count and values[cell] == kept[0, count - 1] and widths[cell] == 0 and kept[2, count - 1] == 0:
            kept[1, count - 1] += weights[cell]
        else:
            kept[0, count], kept[1, count], kept[2, count] = values[cell], weights[cell], widths[cell]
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
def quantile(values: Floats, weights: Floats, widths: Floats, probability: float) -> float:
    cell, reached = 0, weights[0]
    while reached < probability - SUM_MARGIN and cell < len(values) - 1:
        cell += 1
        reached += weights[cell]
    unused = min(max((reached - probability) / weights[cell], 0.0), 1.0)
    return values[cell] + (0.5 - unused) * widths[cell]
