"""The normal distribution's tail, density and quantile without branches or library calls, either of which stops
vectorising.

Each polynomial is interpolated at import from SciPy's or NumPy's own function.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import float32 as f32
from numpy.polynomial import Chebyshev, Polynomial
from scipy import special

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import inlined

_LOG_2 = float(np.log(2.0))
_DENSITY_AT_ZERO = float(1 / np.sqrt(2 * np.pi))
_FARTHEST = 30.0  # the density is 1e-196 here: as good as zero, and its products stay clear of slow subnormals


def _interpolated(function: Callable[[Floats], Floats], low: float, high: float, degree: int) -> Floats:
    """Coefficients, lowest power first, of a polynomial in the distance from the middle of [low, high]."""
    half = (high - low) / 2
    series = Chebyshev.interpolate(lambda x: function(x + low + half), degree, domain=[-half, half])
    return np.asarray(series.convert(kind=Polynomial).coef, dtype=np.float64)


def _mills_ratio_over_t(t: Floats) -> Floats:
    return np.sqrt(np.pi / 2) * special.erfcx((5 / t - 5) / np.sqrt(2)) / t


def _quantile_over_gap(root: Floats) -> Floats:
    product = np.exp(_QUANTILE_SHIFT - root**2)  # 4 p (1 - p)
    gap = np.sqrt(1 - product)  # 1 - 2 p
    return -special.ndtri(product / (2 * (1 + gap))) / gap


_EXP = _interpolated(np.exp, -_LOG_2 / 2, _LOG_2 / 2, 7)
_MILLS = _interpolated(_mills_ratio_over_t, 0.0, 1.0, 15)
_LOG = _interpolated(np.log, 2 / 3, 4 / 3, 7).astype(f32)
_QUANTILE_SHIFT = 1.0
_QUANTILE = _interpolated(_quantile_over_gap, 1.0, 5.0, 15).astype(f32)
_COSINE = _interpolated(lambda square: np.cos(np.pi / 2 * np.sqrt(square)), 0.0, 1.0, 4).astype(f32)
_SINE_OVER_X = _interpolated(lambda square: np.pi / 2 * np.sinc(np.sqrt(square) / 2), 0.0, 1.0, 4).astype(f32)
_TWO_THIRDS_BITS = int(f32(2 / 3).view(np.int32))


# Estrin's scheme: Horner's would leave the processor waiting on one long chain of multiplications.
@inlined
def _degree_4(c: Any, x: Any) -> Any:
    return (c[0] + c[1] * x) + (c[2] + c[3] * x + c[4] * (x * x)) * (x * x)


@inlined
def _degree_7(c: Any, at: int, x: Any) -> Any:
    square = x * x
    low = (c[at] + c[at + 1] * x) + (c[at + 2] + c[at + 3] * x) * square
    high = (c[at + 4] + c[at + 5] * x) + (c[at + 6] + c[at + 7] * x) * square
    return low + high * (square * square)


@inlined
def _degree_15(c: Any, x: Any) -> Any:
    fourth = (x * x) * (x * x)
    return _degree_7(c, 0, x) + _degree_7(c, 8, x) * (fourth * fourth)


@inlined
def tail_and_density(z: float) -> tuple[float, float]:
    """P(Z > z) and the density at z, to ten digits."""
    distance = min(abs(z), _FARTHEST)
    exponent = -0.5 * distance * distance
    twos = np.floor(exponent * (1 / _LOG_2) + 0.5)
    # Adding 2^52 leaves the biased exponent in the low bits, since AVX2 cannot convert a double to an integer.
    power_of_two = np.int64(np.float64(twos + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
    density = _DENSITY_AT_ZERO * power_of_two * _degree_7(_EXP, 0, exponent - twos * _LOG_2)
    t = 5 / (5 + distance)
    tail = density * t * _degree_15(_MILLS, t - 0.5)
    return (tail if z > 0 else 1 - tail), density


@inlined
def log32(x: f32) -> f32:
    bits = f32(x).view(np.int32)
    twos = np.int32(np.int32(bits - _TWO_THIRDS_BITS) >> 23)
    mantissa = np.int32(bits - np.int32(twos << 23)).view(f32)
    return f32(twos) * f32(_LOG_2) + _degree_7(_LOG, 0, mantissa - f32(1))


@inlined
def tail_quantile(tail: f32) -> f32:
    """The z with P(Z > z) = `tail`, to single precision from 1e-11 to a half; the variable is Giles's (2010)."""
    root = np.sqrt(f32(_QUANTILE_SHIFT) - log32(f32(4) * tail * (f32(1) - tail)))
    return (f32(1) - f32(2) * tail) * _degree_15(_QUANTILE, root - f32(3))


@inlined
def normal_of_bits(bits: np.uint32) -> f32:
    """The normal quantile of a 32-bit fraction, taken from the nearer end so that both tails are equally fine."""
    signed = np.int32(bits)
    from_end = np.int32(signed ^ np.int32(signed >> 31))
    z = tail_quantile((f32(from_end) + f32(0.5)) * f32(2.0**-32))
    return z if signed < 0 else -z


@inlined
def normal_pair(radius_bits: np.uint32, angle_bits: np.uint32) -> tuple[f32, f32]:
    """Two independent normals (Box and Muller, 1958), at half the cost of two quantiles. They reach 6.6."""
    uniform = (f32(np.int32(radius_bits >> np.uint32(1))) + f32(0.5)) * f32(2.0**-31)
    radius = np.sqrt(max(f32(-2) * log32(uniform), f32(0)))
    turn = f32(np.int32(angle_bits)) * f32(2.0**-31)  # the angle over pi, reached by doubling its half
    centred = turn * turn - f32(0.5)
    cosine, sine = _degree_4(_COSINE, centred), turn * _degree_4(_SINE_OVER_X, centred)
    return radius * (cosine - sine) * (cosine + sine), radius * f32(2) * sine * cosine
