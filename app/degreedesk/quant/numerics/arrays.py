"""Names for the array types that the mathematics passes around, and their form as text."""

import base64
import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Dates = NDArray[np.datetime64]
Mask = NDArray[np.bool_]
Ints = NDArray[np.int64]


def with_nulls(values: Floats) -> list[Any]:
    """As lists, with None for each NaN."""
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    return cells.tolist()


def packed(**arrays: np.ndarray) -> str:
    """Bit for bit, so that a job gives the figures that the same work gives at once."""
    file = io.BytesIO()
    np.savez_compressed(file, allow_pickle=False, **arrays)
    return base64.b64encode(file.getvalue()).decode()


def unpacked(text: str) -> dict[str, np.ndarray]:
    with np.load(io.BytesIO(base64.b64decode(text))) as arrays:
        return dict(arrays)
