"""The normal law's tail, density and quantile without branches or library calls, either of which stops vectorising.

Each polynomial is interpolated at import from SciPy's or NumPy's own function.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import float32 as f32
from numpy.polynomial import Chebyshev, Polynomial
from scipy import special

from app.quant.arrays import Floats
from app.quant.pricing.kernels.compiled import inlined

_LOG_2 = float(np.log(2.0))
_DENSITY_AT_ZERO = float(1 / np.sqrt(2 * np.pi))
_FARTHEST = 30.0  # the density is 1e-196 here: as good as zero, and its products stay clear of slow subnormals


def _interpolated(function: Callable[[Floats], Floats], low: float, high: float, degree: int) -> Floats:
    """Coefficients, highest power first, of a polynomial in the distance from the middle of [low, high]."""
    half = (high - low) / 2
    series = Chebyshev.interpolate(lambda x: function(x + low + half), degree, domain=[-half, half])
    return series.convert(kind=Polynomial).coef[::-1].copy()


def _mills_ratio_over_t(t: Floats) -> Floats:
    return np.sqrt(np.pi / 2) * special.erfcx((5 / t - 5) / np.sqrt(2)) / t


def _quantile_over_gap(root: Floats) -> Floats:
    product = np.exp(_QUANTILE_SHIFT - root**2)  # 4 p (1 - p)
    gap = np.sqrt(1 - product)  # 1 - 2 p
    return -special.ndtri(product / (2 * (1 + gap))) / gap


_EXP = _interpolated(np.exp, -_LOG_2 / 2, _LOG_2 / 2, 9)
_MILLS = _interpolated(_mills_ratio_over_t, 0.0, 1.0, 15)
_LOG = _interpolated(np.log, 2 / 3, 4 / 3, 8).astype(f32)
_QUANTILE_SHIFT = 1.0
_QUANTILE = _interpolated(_quantile_over_gap, 1.0, 5.0, 14).astype(f32)
_TWO_THIRDS_BITS = int(f32(2 / 3).view(np.int32))


@inlined
def _horner(coefficients: Any, x: Any) -> Any:
    value = coefficients[0]
    for power in range(1, len(coefficients)):
        value = value * x + coefficients[power]
    return value


@inlined
def tail_and_density(z: float) -> tuple[float, float]:
    """P(Z > z) and the density at z, to 1e-11."""
    distance = min(abs(z), _FARTHEST)
    exponent = -0.5 * distance * distance
    twos = np.floor(exponent * (1 / _LOG_2) + 0.5)
    # Adding 2^52 leaves the biased exponent in the low bits, since AVX2 cannot convert a double to an integer.
    power_of_two = np.int64(np.float64(twos + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
    density = _DENSITY_AT_ZERO * power_of_two * _horner(_EXP, exponent - twos * _LOG_2)
    t = 5 / (5 + distance)
    tail = density * t * _horner(_MILLS, t - 0.5)
    return (tail if z > 0 else 1 - tail), density


@inlined
def log32(x: f32) -> f32:
    bits = f32(x).view(np.int32)
    twos = np.int32(np.int32(bits - _TWO_THIRDS_BITS) >> 23)
    mantissa = np.int32(bits - np.int32(twos << 23)).view(f32)
    return f32(twos) * f32(_LOG_2) + _horner(_LOG, mantissa - f32(1))


@inlined
def tail_quantile(tail: f32) -> f32:
    """The z with P(Z > z) = `tail`, to single precision from 1e-11 to a half; the variable is Giles's (2010)."""
    root = np.sqrt(f32(_QUANTILE_SHIFT) - log32(f32(4) * tail * (f32(1) - tail)))
    return (f32(1) - f32(2) * tail) * _horner(_QUANTILE, root - f32(3))


@inlined
def normal_of_bits(bits: np.uint32) -> f32:
    """The normal quantile of a 32-bit fraction, taken from the nearer end so that both tails are equally fine."""
    signed = np.int32(bits)
    from_end = np.int32(signed ^ np.int32(signed >> 31))
    z = tail_quantile((f32(from_end) + f32(0.5)) * f32(2.0**-32))
    return z if signed < 0 else -z
