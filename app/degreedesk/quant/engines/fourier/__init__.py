"""Exact distributions from the model's characteristic function."""

from degreedesk.quant.engines.fourier.affine import TransformError
from degreedesk.quant.engines.fourier.transform import Transform, daily_transform, sum_transform

__all__ = ["Transform", "TransformError", "daily_transform", "sum_transform"]
