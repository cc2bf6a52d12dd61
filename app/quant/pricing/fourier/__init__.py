"""Exact laws from the model's characteristic function."""

from app.quant.pricing.fourier.affine import TransformError
from app.quant.pricing.fourier.transform import Transform, daily_transform, sum_transform

__all__ = ["Transform", "TransformError", "daily_transform", "sum_transform"]
