"""Sobol's (1967) first points. SciPy has them too, but importing its statistics would add a second to every start."""

import numpy as np

from degreedesk.quant.engines.kernels.noise import Bits

# Joe and Kuo's (2008) primitive polynomials, as bits, and first direction numbers, from the second dimension on.
_DIMENSIONS = {
    3: (1,), 7: (1, 3), 11: (1, 3, 1), 13: (1, 1, 1), 19: (1, 1, 3, 3), 25: (1, 3, 5, 13), 37: (1, 1, 5, 5, 17),
    41: (1, 1, 5, 5, 5), 47: (1, 1, 7, 11, 19), 55: (1, 1, 5, 1, 1), 59: (1, 1, 1, 3, 11), 61: (1, 3, 5, 5, 31),
    67: (1, 3, 3, 9, 7, 49), 91: (1, 1, 1, 15, 21, 21), 97: (1, 3, 1, 13, 27, 49), 103: (1, 1, 1, 15, 7, 5),
    109: (1, 3, 1, 15, 13, 25), 115: (1, 1, 5, 5, 19, 61), 131: (1, 3, 7, 11, 23, 15, 103),
    137: (1, 3, 7, 13, 13, 15, 69),
}  # fmt: skip


def sobol_sequence(count: int) -> Bits:
    """A power of two of unscrambled points as 32-bit fractions, a row a dimension, in Gray code order."""
    digits = count.bit_length() - 1
    rows = [[1] * digits, *(_direction_numbers(*dimension, digits) for dimension in _DIMENSIONS.items())]
    directions = (np.array(rows) << (31 - np.arange(digits))).astype(np.uint32)
    points = np.zeros((len(rows), 1), np.uint32)
    for digit in range(digits):
        points = np.hstack([points, points[:, ::-1] ^ directions[:, digit, None]])
    return points


def _direction_numbers(polynomial: int, first: tuple[int, ...], count: int) -> list[int]:
    numbers, degree = list(first), len(first)
    while len(numbers) < count:
        number = numbers[-degree]
        for back in range(1, degree + 1):
            number ^= (polynomial >> (degree - back) & 1) * (numbers[-back] << back)
        numbers.append(number)
    return numbers
