"""The first-order recursion behind every mean-reverting moment."""

import numpy as np

from app.quant.arrays import Floats
from app.quant.compiled import kernel, rounded_product


@kernel
def _decayed_rows(rows: Floats, decay: float, fused: bool) -> None:
    for row in range(rows.shape[0]):
        for step in range(1, rows.shape[1]):
            if fused:
                rows[row, step] += decay * rows[row, step - 1]
            else:
                rows[row, step] += rounded_product(decay, rows[row, step - 1])


def decayed_sums(terms: Floats, decay: float, fused: bool = True) -> Floats:
    """y[i] = decay y[i - 1] + terms[i], along the last axis. A `fused` step may round once instead of twice."""
    sums = np.array(terms, dtype=np.float64, order="C")
    _decayed_rows(sums.reshape(-1, sums.shape[-1]), float(decay), fused)
    return sums


def decayed_sums_ahead(terms: Floats, decay: float) -> Floats:
    """y[i] = decay y[i + 1] + terms[i], along the last axis."""
    return decayed_sums(terms[..., ::-1], decay)[..., ::-1]
