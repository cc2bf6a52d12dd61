"""The index of each path, at each of several points along a line through it."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import LANES, inlined
from degreedesk.quant.products.rules import excess, is_past, round_half_up

_excess, _is_past, _round_half_up = inlined(excess), inlined(is_past), inlined(round_half_up)

# The rules and the reducers that have a loop here. A test holds each loop to the index's own definition.
LEVEL, EXCESS, COUNT = range(3)
SUM, SPELL, EXTREME = range(3)


class Fixings(NamedTuple):
    """An index in the kernels' terms. In its unit, a day is mean + degrees A + the sum of kink (A - knot)+."""

    mean: Floats
    degrees: Floats
    knots: Floats
    kinks: Floats
    shape: int
    aggregation: int
    side: float
    base: float  # for an extreme, that of the degree days which are its control
    rounding: float  # 0 for none
    day_weight: float
    accrued: float
    spell_under_way: int
    grid_step: float  # of the readings; 0 for none
    grid_origin: float
    written_step: float  # in which those are then written; 0 for none


@inlined
def _daily_points(shape: int, temperature: float, base: float, side: float) -> float:
    if shape == EXCESS:
        return _excess(temperature, base, side)
    if shape == COUNT:
        return _is_past(temperature, base, side)
    return temperature if shape == LEVEL else np.nan


@inlined
def settle(fixings: Fixings, anomalies: Floats, slopes: Floats, draws: Floats, indices: Floats, sums: Floats) -> None:
    """Fill the index of each lane at each row of `draws`, and a sum of days that follows it and has a known mean."""
    if fixings.aggregation == SPELL:
        _longest_spells(fixings, anomalies, slopes, draws, indices, sums)
    elif fixings.aggregation == EXTREME:
        _extremes(fixings, anomalies, slopes, draws, indices, sums)
    elif fixings.aggregation == SUM:
        _sums(fixings, anomalies, slopes, draws, sums)
        for row in range(len(draws)):
            for lane in range(LANES):
                indices[row, lane] = sums[row, lane] = fixings.accrued + fixings.day_weight * sums[row, lane]


@inlined
def is_plain_sum(fixings: Fixings) -> bool:
    return fixings.aggregation == SUM and not (fixings.knots.shape[1] or fixings.grid_step or fixings.rounding)


@inlined
def plain_sum(fixings: Fixings, anomalies: Floats, indices: Floats) -> None:
    """As `settle`, for the commonest indices on paths as they were drawn. A book reads a great many of those."""
    shape, base, side, sums = fixings.shape, fixings.base, fixings.side, np.zeros(LANES)
    for day in range(len(anomalies)):
        mean, degrees = fixings.mean[day], fixings.degrees[day]
        for lane in range(LANES):
            sums[lane] += _daily_points(shape, mean + degrees * anomalies[day, lane], base, side)
    for lane in range(LANES):
        indices[lane] = fixings.accrued + fixings.day_weight * sums[lane]


@inlined
def _temperatures(fixings: Fixings, day: int, anomalies: Floats, slopes: Floats, draws: Floats, out: Floats) -> None:
    mean, degrees, side = fixings.mean[day], fixings.degrees[day], fixings.side
    for lane in range(LANES):
        out[lane] = mean + degrees * anomalies[lane] + side * degrees * slopes[lane] * draws[lane]
    for place in range(fixings.knots.shape[1]):
        knot, kink = fixings.knots[day, place], fixings.kinks[day, place]
        for lane in range(LANES):
            out[lane] += kink * max(anomalies[lane] + side * slopes[lane] * draws[lane] - knot, 0.0)


@inlined
def _reading(fixings: Fixings, temperature: float, written: float) -> float:
    grid, origin = fixings.grid_step, fixings.grid_origin
    temperature = _round_half_up(temperature - origin, grid) + origin if grid else temperature
    temperature = _round_half_up(temperature, written) if written else temperature
    return _round_half_up(temperature, fixings.rounding) if fixings.rounding else temperature


@inlined
def _sums(fixings: Fixings, anomalies: Floats, slopes: Floats, draws: Floats, sums: Floats) -> None:
    shape, base, side, written = fixings.shape, fixings.base, fixings.side, fixings.written_step
    level, rate, general = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    sums[:] = 0.0
    for day in range(len(anomalies)):
        mean, degrees = fixings.mean[day], fixings.degrees[day]
        for lane in range(LANES):
            level[lane] = mean + degrees * anomalies[day, lane]
            rate[lane] = side * degrees * slopes[day, lane]
        for row in range(len(draws)):
            # The usual cases have a loop each, where the compiler can drop the others' arithmetic.
            if fixings.knots.shape[1] or written:
                _temperatures(fixings, day, anomalies[day], slopes[day], draws[row], general)
                for lane in range(LANES):
                    sums[row, lane] += _daily_points(shape, _reading(fixings, general[lane], written), base, side)
            elif shape == COUNT:
                for lane in range(LANES):
                    sums[row, lane] += _daily_points(COUNT, level[lane] + rate[lane] * draws[row, lane], base, side)
            elif shape == EXCESS and not fixings.rounding:
                for lane in range(LANES):
                    sums[row, lane] += _daily_points(EXCESS, level[lane] + rate[lane] * draws[row, lane], base, side)
            else:
                for lane in range(LANES):
                    reading = _reading(fixings, level[lane] + rate[lane] * draws[row, lane], 0.0)
                    sums[row, lane] += _daily_points(shape, reading, base, side)


@inlined
def _longest_spells(
    fixings: Fixings, anomalies: Floats, slopes: Floats, draws: Floats, indices: Floats, counts: Floats
) -> None:
    """In single precision, which holds whole days exactly and takes twice the lanes a step."""
    past, rate = np.empty(anomalies.shape, f32), np.empty(anomalies.shape, f32)
    for day in range(len(anomalies)):
        mean, degrees = fixings.mean[day] - fixings.base, fixings.degrees[day]
        for lane in range(LANES):
            past[day, lane] = fixings.side * (mean + degrees * anomalies[day, lane])
            rate[day, lane] = degrees * slopes[day, lane]
    draw, run, longest, count = np.empty(LANES, f32), np.empty(LANES, f32), np.empty(LANES, f32), np.empty(LANES, f32)
    for row in range(len(draws)):
        for lane in range(LANES):
            draw[lane], count[lane] = draws[row, lane], 0
            run[lane], longest[lane] = fixings.spell_under_way, fixings.accrued
        for day in range(len(anomalies)):
            for lane in range(LANES):
                counted = f32(1) if past[day, lane] + rate[day, lane] * draw[lane] > 0 else f32(0)
                run[lane] = (run[lane] + f32(1)) * counted
                longest[lane] = max(longest[lane], run[lane])
                count[lane] += counted
        for lane in range(LANES):
            indices[row, lane], counts[row, lane] = longest[lane], count[lane]


@inlined
def _extremes(
    fixings: Fixings, anomalies: Floats, slopes: Floats, draws: Floats, indices: Floats, degree_days: Floats
) -> None:
    side, base = fixings.side, fixings.base
    temperatures, furthest = np.empty(LANES), np.empty(LANES)
    degree_days[:] = 0.0
    for row in range(len(draws)):
        furthest[:] = -np.inf
        for day in range(len(anomalies)):
            _temperatures(fixings, day, anomalies[day], slopes[day], draws[row], temperatures)
            for lane in range(LANES):
                furthest[lane] = max(furthest[lane], side * temperatures[lane])
                degree_days[row, lane] += _daily_points(EXCESS, temperatures[lane], base, side)
        # Reading keeps the order of temperatures, so only the furthest needs it.
        for lane in range(LANES):
            reading = _reading(fixings, side * furthest[lane], fixings.written_step)
            indices[row, lane] = side * max(side * reading, side * fixings.accrued)
