"""The first-order recursion behind every mean-reverting moment."""

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import kernel, rounded_product


@kernel
def _decayed_rows(rows: Floats, decay: Floats, fused: bool) -> None:
    decays = np.zeros(rows.shape[1]) + decay
    for row in range(rows.shape[0]):
        for step in range(1, rows.shape[1]):
            if fused:
                rows[row, step] += decays[step] * rows[row, step - 1]
            else:
                rows[row, step] += rounded_product(decays[step], rows[row, step - 1])


def decayed_sums(terms: Floats, decay: Floats | float, fused: bool = True) -> Floats:
    """y[i] = decay[i] y[i - 1] + terms[i], along the last axis. A `fused` step may round once instead of twice."""
    sums = np.array(terms, dtype=np.float64, order="C")
    _decayed_rows(sums.reshape(-1, sums.shape[-1]), np.array(decay, np.float64, ndmin=1), fused)
    return sums


def decayed_sums_ahead(terms: Floats, decay: Floats | float) -> Floats:
    """y[i] = decay[i + 1] y[i + 1] + terms[i], along the last axis."""
    back = np.append(0.0, decay[:0:-1]) if isinstance(decay, np.ndarray) else decay
    return decayed_sums(terms[..., ::-1], back)[..., ::-1]
