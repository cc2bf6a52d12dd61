"""The simulation's main loop: blocks of paths in, sums out, so that memory does not grow with the path count."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32
from numpy.typing import NDArray

from degreedesk.quant.engines.kernels.conditional import (
    STRATA,
    STRATUM_WEIGHTS,
    WHOLE,
    Direction,
    degree_day_option,
    expected_excess,
    linear_option,
    sampled_option,
    split_along,
    stratify,
    to_excess,
    weighted_sum,
)
from degreedesk.quant.engines.kernels.noise import (
    NO_MIXTURE,
    Axes,
    Bits,
    Mixture,
    fill_normals,
    mix,
    scramble,
    seed_generators,
    shift_by_mixture,
    steer,
)
from degreedesk.quant.engines.kernels.paths import Scheme, simulate_anomalies, simulate_variance
from degreedesk.quant.engines.kernels.settlement import Fixings, settle
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import LANES, inlined, kernel

REPLICATES = 32  # independent scramblings; path p belongs to replicate p mod REPLICATES
SOBOL_POINTS = 4096  # under one scrambling
BINS = 2048
_FINER = 2**14  # than WHOLE, so that a bin can hold a path of very small likelihood ratio

# SAMPLED has controls, but takes each path as it was drawn.
PLAIN, STRATIFIED, PREINTEGRATED, SAMPLED = range(4)
# A payoff's features on a path: a constant, the payoff, then the controls: the likelihood ratio, the index (or
# the sum of days that follows a spell or extreme), the proxy, the deeper bases, and a call and a digital on the proxy
# for each knot.
CONSTANT, PAYOFF, RATIO, INDEX, PROXY, DEEPER = range(6)


class Hinges(NamedTuple):
    """Each payoff is constant + slope I + the sum over its knots of hinge (I - strike)+ + jump 1(I > strike)."""

    constants: Floats
    slopes: Floats
    knots: NDArray[np.int64]  # payoff by knot, into `strikes`
    hinges: Floats
    jumps: Floats
    strikes: Floats
    least: Floats  # that each payoff can pay
    most: Floats


class Controls(NamedTuple):
    mode: int
    direction: Direction
    proxy_strikes: Floats  # for each strike, the level of the weighted sum at which the index tends to reach it
    depths: Floats  # of further bases, whose degree days are controls too
    means: Floats  # payoff by feature: each control's exact mean
    sobol: Bits  # a row for the offset within strata, then one for each steered direction
    noise_axes: Axes
    shock_axes: Axes
    mixture: Mixture = NO_MIXTURE
    blind_spot: float = 2.0  # in paths, what an outcome that none has drawn could weigh
    extreme_base: float = 0.0  # past which degree days are the control of an extreme


class Binning(NamedTuple):
    """Bins cover the whole line, finest within `scale` of `centre`. Bin 0 is kept for the atom at the least value."""

    centre: float
    scale: float
    even: bool = False  # in place of that, bins `scale` wide from `centre` up


@inlined
def _bin_indices(
    indices: Floats,
    weights: NDArray[np.int64],
    ratios: Floats,
    used: int,
    least: float,
    binning: Binning,
    counts: NDArray[np.int64],
    ranges: Floats,
) -> None:
    places = np.empty(LANES, np.uint32)
    for row in range(len(indices)):
        weight = _FINER * weights[row]
        for lane in range(LANES):
            offset = indices[row, lane] - binning.centre
            place = np.int32(BINS / 2 + (BINS / 2 - 1.5) * offset / (abs(offset) + binning.scale))
            place = np.int32(offset / binning.scale + 0.5) if binning.even else place
            places[lane] = 0 if indices[row, lane] == least else np.minimum(np.maximum(place, 1), BINS - 1)
        for lane in range(used):
            place, value = places[lane], indices[row, lane]
            counts[place] += np.int64(weight * ratios[lane] + 0.5)
            ranges[place, 0], ranges[place, 1] = min(ranges[place, 0], value), max(ranges[place, 1], value)


@kernel
def bin_block(
    indices: Floats, ratios: Floats, least: float, binning: Binning, counts: NDArray[np.int64], ranges: Floats
) -> None:
    """For one row of paths that were drawn elsewhere. Those without a likelihood ratio are left out."""
    _bin_indices(indices, np.full(1, WHOLE), ratios, len(ratios), least, binning, counts, ranges)


@inlined
def _add_products(features: Floats, products: Floats) -> None:
    """Four running sums keep the processor busy, in an order that does not depend on its vectors' width."""
    for first in range(len(features)):
        for second in range(first + 1):
            left, right = features[first], features[second]
            a = b = c = d = 0.0
            for lane in range(LANES // 4):
                a += left[4 * lane] * right[4 * lane]
                b += left[4 * lane + 1] * right[4 * lane + 1]
                c += left[4 * lane + 2] * right[4 * lane + 2]
                d += left[4 * lane + 3] * right[4 * lane + 3]
            products[first, second] += (a + b) + (c + d)


@inlined
def _add_features(
    payoffs: Hinges,
    means: Floats,
    index: Floats,
    shared: Floats,
    options: Floats,
    proxies: Floats,
    used: int,
    products: Floats,
) -> None:
    """Add each payoff's sums of products of features, centred on their exact means so that the sums keep precision."""
    count = means.shape[1]
    features = np.empty((count, LANES))
    for payoff in range(len(means)):
        for feature in range(count):
            if feature < len(shared):
                source = shared[feature]
            else:
                knot, kind = divmod(feature - len(shared), 2)
                source = proxies[payoffs.knots[payoff, knot], kind]
            mean = means[payoff, feature]
            for lane in range(LANES):
                features[feature, lane] = source[lane] - mean
        constant, slope = payoffs.constants[payoff], payoffs.slopes[payoff]
        for lane in range(LANES):
            features[PAYOFF, lane] += constant + slope * index[lane]
        for knot in range(payoffs.knots.shape[1]):
            strike, hinge, jump = payoffs.knots[payoff, knot], payoffs.hinges[payoff, knot], payoffs.jumps[payoff, knot]
            for lane in range(LANES):
                features[PAYOFF, lane] += hinge * options[strike, 0, lane] + jump * options[strike, 1, lane]
        for feature in range(PAYOFF, count):
            if feature != RATIO:
                for lane in range(LANES):
                    features[feature, lane] *= shared[RATIO, lane]
        features[:, used:] = 0.0
        _add_products(features, products[payoff])


@kernel
def simulate_blocks(
    scheme: Scheme,
    fixings: Fixings,
    payoffs: Hinges,
    controls: Controls,
    binning: Binning,
    seed: np.uint64,
    replicates: tuple[int, int],
    paths: tuple[int, int],
    products: Floats,
    counts: NDArray[np.int64],
    ranges: Floats,
) -> None:
    """Add the given replicates' share of a range of paths, which starts on a whole block, to the sums."""
    days, strikes, plain = len(fixings.mean), len(payoffs.strikes), controls.mode == PLAIN
    as_drawn = plain or controls.mode == SAMPLED
    generators, points = np.empty((4, LANES), np.uint32), np.empty((len(controls.sobol), LANES), np.uint32)
    shocks = np.empty((len(scheme.forcing), LANES), f32)
    noise = np.empty((days + len(scheme.slow_amplitude) + scheme.loadings.shape[1], LANES), f32)
    drift, spread = np.empty((days, LANES), f32), np.empty((days, LANES), f32)
    anomalies, slopes, by_day = np.empty((days, LANES)), np.zeros((days, LANES)), np.empty((days, LANES))
    weights = np.full(1, WHOLE) if as_drawn else STRATUM_WEIGHTS.copy()
    chances = weights / WHOLE
    draws, indices = np.zeros((len(weights), LANES)), np.empty((len(weights), LANES))
    sums, index = np.empty((len(weights), LANES)), np.empty(LANES)
    shared, rate = np.zeros((DEEPER + len(controls.depths), LANES)), np.empty(LANES)
    options, proxies = np.empty((strikes, 2, LANES)), np.empty((strikes, 2, LANES))
    log_ratio = np.empty(LANES, f32)
    shared[CONSTANT], shared[RATIO] = 1.0, 1.0
    noise_dimensions = 1 + len(controls.noise_axes.directions)
    has_variance = False

    for replicate in range(*replicates):
        own_paths = (paths[1] - replicate + REPLICATES - 1) // REPLICATES
        stream = mix(mix(seed, 0), replicate)
        for first in range(paths[0] // REPLICATES, own_paths, LANES):
            seed_generators(mix(mix(stream, 0), first), generators)
            fill_normals(generators, noise)
            # A variance without shocks of its own has one path, which serves every block.
            new_variance = scheme.step.eta > 0 or not has_variance
            if new_variance:
                fill_normals(generators, shocks)
            if not plain:
                scramble(controls.sobol, first % SOBOL_POINTS, mix(mix(stream, 1), first // SOBOL_POINTS), points)
            if len(controls.mixture.chances):
                shift_by_mixture(noise, shocks, controls.mixture, points[0], shared[RATIO])
            if not as_drawn:
                log_ratio[:] = 0
                steer(noise, controls.noise_axes, points[1:noise_dimensions], log_ratio)
                steer(shocks, controls.shock_axes, points[noise_dimensions:], log_ratio)
                for lane in range(LANES):
                    shared[RATIO, lane] = np.exp(log_ratio[lane])
            if new_variance:
                simulate_variance(scheme, generators, shocks, drift, spread)
                has_variance = True
            simulate_anomalies(scheme, drift, spread, noise, anomalies)
            if not as_drawn:
                split_along(controls.direction, scheme.daily_decays, spread, noise, anomalies, slopes)
                weighted_sum(controls.direction.weights, 1.0, slopes, rate)
                stratify(points[0], draws)
            if not plain:
                weighted_sum(controls.direction.weights, fixings.side, anomalies, shared[PROXY])
            settle(fixings, anomalies, slopes, draws, indices, sums)
            used = min(own_paths - first, LANES)
            _bin_indices(indices, weights, shared[RATIO], used, fixings.accrued, binning, counts, ranges)

            if controls.mode == PREINTEGRATED:
                to_excess(fixings, anomalies, slopes)
                for depth in range(len(controls.depths)):
                    expected_excess(anomalies, slopes, controls.depths[depth], by_day, shared[DEEPER + depth])
                expected_excess(anomalies, slopes, 0.0, by_day, shared[INDEX])
                for lane in range(LANES):
                    index[lane] = shared[INDEX, lane] = shared[INDEX, lane] + fixings.accrued
                for strike in range(strikes):
                    remaining = payoffs.strikes[strike] - fixings.accrued
                    degree_day_option(anomalies, slopes, by_day, remaining, options[strike])
                    linear_option(shared[PROXY], rate, controls.proxy_strikes[strike], proxies[strike])
            else:
                weighted_sum(chances, 1.0, indices, index)
                weighted_sum(chances, 1.0, sums, shared[INDEX])
                for strike in range(strikes):
                    sampled_option(indices, chances, payoffs.strikes[strike], options[strike])
            if controls.mode == SAMPLED:
                for strike in range(strikes):
                    level = shared[PROXY : PROXY + 1]
                    sampled_option(level, chances, controls.proxy_strikes[strike], proxies[strike])
            if controls.mode == STRATIFIED:
                for row in range(STRATA):
                    for lane in range(LANES):
                        draws[row, lane] = shared[PROXY, lane] + rate[lane] * draws[row, lane]
                weighted_sum(chances, 1.0, draws, shared[PROXY])
                for strike in range(strikes):
                    sampled_option(draws, chances, controls.proxy_strikes[strike], proxies[strike])
            _add_features(payoffs, controls.means, index, shared, options, proxies, used, products[replicate])


@kernel
def simulate_paths(scheme: Scheme, days: int, seed: np.uint64) -> Floats:
    """One block of plain paths of the anomaly, a row a day."""
    generators, shocks = np.empty((4, LANES), np.uint32), np.empty((len(scheme.forcing), LANES), f32)
    noise = np.empty((days + len(scheme.slow_amplitude) + scheme.loadings.shape[1], LANES), f32)
    drift, spread, anomalies = np.empty((days, LANES), f32), np.empty((days, LANES), f32), np.empty((days, LANES))
    seed_generators(mix(seed, 1), generators)
    fill_normals(generators, noise)
    fill_normals(generators, shocks)
    simulate_variance(scheme, generators, shocks, drift, spread)
    simulate_anomalies(scheme, drift, spread, noise, anomalies)
    return anomalies
