"""One station's part in scenarios that several stations share. `joint/scenarios.py` derives the coefficients."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32
from numpy import uint64 as u64
from numpy.typing import NDArray

from degreedesk.quant.engines.kernels.noise import Bits, Singles, add_product, mix
from degreedesk.quant.engines.kernels.paths import Scheme, simulate_anomalies, simulate_variance
from degreedesk.quant.engines.kernels.settlement import Fixings, is_plain_sum, plain_sum, settle
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.numerics.compiled import LANES, inlined, kernel

POOL = 2**15  # draws for each calendar month
# A day's shocks: the one that a month's total follows, the variance's, and the one that splits fast from slow.
# Under filters, the second is the passing noise, and they give the variance another.
TOTAL, VARIANCE, SPLIT, SHOCKS_A_DAY = range(4)
_DAILY, _WITHIN_DAY, _OWN = range(3)  # streams of random numbers
_MOST_STEPS = 128

Keys = NDArray[np.uint64]


class Drivers(NamedTuple):
    """A scenario's draws are a row for each uncertainty, one for the slow factor's start, `SHOCKS_A_DAY` a day, and
    then what the filters carry into the first day and into the day after the valuation date."""

    pool: Singles  # a row for each calendar month of each noise, with its first LANES again at the end
    months: Ints  # each draw's row of the pool
    counters: Ints  # of each draw: stations that start on different days read the same draws on the same date
    station: int  # its place among the stations
    turns: Singles  # by day: the cosine and sine of the angle from the fast shock to the total's, and rho
    uncertainties: Singles  # from the uncertainties' draws to the noise of the distribution's loadings
    start_share: f32  # of the first day's slow factor, that the uncertainty about its start makes
    filters: Singles  # from the fast draw, the variance's and what is carried, to the same three
    late_days: int  # those up to the valuation date


class Block(NamedTuple):
    """Where a block of scenarios reads its draws, and how they are moved."""

    keys: Keys
    in_order: bool
    tilts: Singles
    pushes: Singles


@inlined
def _read(pool: Singles, month: int, keys: Keys, in_order: bool, counter: int, out: Singles, row: int) -> None:
    """Every station reads the same place in its own pool. The scenarios of one block read neighbouring places."""
    if in_order:
        word = mix(keys[0, 0], counter)
        first, sign = word % u64(POOL), f32(1) if word >> u64(63) else f32(-1)
        for lane in range(LANES):
            out[row, lane] = sign * pool[month, first + u64(lane)]
    else:
        for lane in range(LANES):
            word = mix(keys[0, lane], counter)
            draw = pool[month, word % u64(POOL) + keys[1, lane]]
            out[row, lane] = draw if word >> u64(63) else -draw


@inlined
def _address(key: u64, scenarios: Ints, keys: Keys) -> bool:
    """Fill the key of each scenario's block, and its lane there. True if they are one whole block."""
    for lane in range(LANES):
        keys[0, lane], keys[1, lane] = mix(key, scenarios[lane] // LANES), scenarios[lane] % LANES
    return scenarios[0] % LANES == 0 and scenarios[LANES - 1] == scenarios[0] + LANES - 1


@inlined
def _seed_by_scenario(key: u64, scenarios: Ints, generators: Bits) -> None:
    for half in range(2):
        for lane in range(LANES):
            word = mix(key, 2 * scenarios[lane] + half)
            generators[2 * half, lane], generators[2 * half + 1, lane] = np.uint32(word), np.uint32(word >> u64(32))


@inlined
def _tilted(drivers: Drivers, block: Block, first: int, draws: Singles) -> None:
    """Fill `draws` with a block's, from the row `first` on."""
    for row in range(len(draws)):
        month, counter = drivers.months[first + row], drivers.counters[first + row]
        _read(drivers.pool, month, block.keys, block.in_order, counter, draws, row)
        tilt = block.tilts[first + row]
        if tilt != 0:
            for lane in range(LANES):
                draws[row, lane] += tilt * block.pushes[lane]


@inlined
def _row(matrix: Singles, row: int) -> tuple[f32, f32, f32]:
    return matrix[row, 0], matrix[row, 1], matrix[row, 2]


@inlined
def _daily_noise(drivers: Drivers, block: Block, has_slow: bool, steps: int, noise: Singles, shocks: Singles) -> None:
    """Fill the days' rows of `noise`, and add each day's shock to the variance's `shocks`, which sum to 0 over it."""
    days, a_step, draws = len(drivers.turns), f32(1 / np.sqrt(steps)), np.empty((SHOCKS_A_DAY, LANES), f32)
    carried, filters = np.empty((1, LANES), f32), drivers.filters
    (a, b, c), (d, e, f), (g, h, i) = _row(filters, 0), _row(filters, 1), _row(filters, 2)
    for day in range(days):
        # Afresh after the valuation date, so that a late station has the others' shocks from there on.
        if day == 0 or day == drivers.late_days:
            _tilted(drivers, block, len(drivers.months) - 1 - (day < drivers.late_days), carried)
        _tilted(drivers, block, drivers.uncertainties.shape[1] + 1 + SHOCKS_A_DAY * day, draws)
        cosine, sine, rho = drivers.turns[day, 0], drivers.turns[day, 1], drivers.turns[day, 2]
        apart = np.sqrt(f32(1) - rho * rho)
        if has_slow:
            for lane in range(LANES):
                noise[days + day, lane] = sine * draws[TOTAL, lane] + cosine * draws[SPLIT, lane]
        for lane in range(LANES):
            x, y, z = cosine * draws[TOTAL, lane] - sine * draws[SPLIT, lane], draws[VARIANCE, lane], carried[0, lane]
            fast, other, carried[0, lane] = a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z
            noise[day, lane], draws[VARIANCE, lane] = apart * fast - rho * other, a_step * (rho * fast + apart * other)
        for step in range(day * steps, (day + 1) * steps):
            for lane in range(LANES):
                shocks[step, lane] = draws[VARIANCE, lane] + (shocks[step, lane] if steps > 1 else f32(0))


@inlined
def _uncertainty_noise(drivers: Drivers, block: Block, has_slow: bool, noise: Singles) -> None:
    """Fill the loadings' rows of `noise`, and mix the slow factor's start into its first day."""
    days, (columns, start) = len(drivers.turns), drivers.uncertainties.shape
    draws = np.empty((start + 1, LANES), f32)
    _tilted(drivers, block, 0, draws)
    if has_slow:
        fresh = np.sqrt(f32(1) - drivers.start_share * drivers.start_share)
        for lane in range(LANES):
            noise[days, lane] = fresh * noise[days, lane] + drivers.start_share * draws[start, lane]
    loadings = noise[len(noise) - columns :]
    loadings[:] = 0
    add_product(drivers.uncertainties, f32(1), draws[:start], loadings)


@inlined
def _within_days(drivers: Drivers, keys: Keys, in_order: bool, steps: int, shocks: Singles) -> None:
    """What the variance's shocks in a day's steps have beyond that day's."""
    mean, pool, first = np.empty(LANES, f32), drivers.pool, drivers.uncertainties.shape[1] + 1
    for day in range(len(drivers.turns)):
        row = first + SHOCKS_A_DAY * day
        month, number = drivers.months[row], (drivers.counters[row] - first) // SHOCKS_A_DAY
        for lane in range(LANES):
            mean[lane] = 0
        for step in range(steps):
            _read(pool, month, keys, in_order, number * _MOST_STEPS + step, shocks, day * steps + step)
            for lane in range(LANES):
                mean[lane] += shocks[day * steps + step, lane] * f32(1 / steps)
        for step in range(day * steps, (day + 1) * steps):
            for lane in range(LANES):
                shocks[step, lane] -= mean[lane]


@kernel
def add_weighted_draws(drivers: Drivers, weights: Singles, seed: u64, scenarios: Ints, sums: Singles) -> None:
    """`scenarios` and `sums` have a row a block. Within a row, the scenarios ascend."""
    draws, keys, pool = np.empty((1, LANES), f32), np.empty((2, LANES), u64), drivers.pool
    for block in range(len(scenarios)):
        in_order = _address(mix(seed, _DAILY), scenarios[block], keys)
        for row in range(len(weights)):
            _read(pool, drivers.months[row], keys, in_order, drivers.counters[row], draws, 0)
            weight = weights[row]
            for lane in range(LANES):
                sums[block, lane] += weight * draws[0, lane]


@kernel
def draw_anomalies(
    scheme: Scheme, drivers: Drivers, seed: u64, scenarios: Ints, tilts: Singles, pushes: Singles, anomalies: Floats
) -> None:
    """Fill them by block, day and lane. Each draw is moved by its tilt times its scenario's push."""
    days, steps, has_slow = len(drivers.turns), scheme.steps_a_day, len(scheme.slow_amplitude) > 0
    generators, keys = np.empty((4, LANES), np.uint32), np.empty((2, LANES), u64)
    shocks = np.empty((days * steps, LANES), f32)
    noise = np.empty((days + len(scheme.slow_amplitude) + len(drivers.uncertainties), LANES), f32)
    drift, spread = np.empty((days, LANES), f32), np.empty((days, LANES), f32)
    for block in range(len(scenarios)):
        if steps > 1:
            _within_days(drivers, keys, _address(mix(seed, _WITHIN_DAY), scenarios[block], keys), steps, shocks)
        draws = Block(keys, _address(mix(seed, _DAILY), scenarios[block], keys), tilts, pushes[block])
        _daily_noise(drivers, draws, has_slow, steps, noise, shocks)
        _uncertainty_noise(drivers, draws, has_slow, noise)
        _seed_by_scenario(mix(mix(seed, _OWN), drivers.station), scenarios[block], generators)
        simulate_variance(scheme, generators, shocks, drift, spread)
        simulate_anomalies(scheme, drift, spread, noise, anomalies[block])


@kernel
def settle_blocks(fixings: Fixings, anomalies: Floats, lead: int, indices: Floats) -> None:
    """Fill the index, by block and lane, of the days that follow the first `lead`."""
    days = len(fixings.mean)
    if is_plain_sum(fixings):
        for block in range(len(indices)):
            plain_sum(fixings, anomalies[block, lead : lead + days], indices[block])
        return
    slopes, draws, sums = np.zeros((days, LANES)), np.zeros((1, LANES)), np.empty((1, LANES))
    for block in range(len(indices)):
        settle(fixings, anomalies[block, lead : lead + days], slopes, draws, indices[block : block + 1], sums)
