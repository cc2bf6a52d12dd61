"""Made-up weather, and what tests do with it."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from degreedesk.errors import Refusal

# Mean, seasonal amplitude (negative in the south), spread of the anomaly and daily range, in Celsius.
CLIMATES = {
    "temperate": (10, 9, 4, 8),
    "desert": (25, 14, 3, 16),
    "plateau": (-52, -16, 6, 9),
    "siberian": (-9, 29, 7, 11),
    "tropical": (27.5, 0.8, 0.6, 6),
    "southern": (16, -6, 3.5, 10),
}
OTHER_UNITS = {"F": lambda c: c * 1.8 + 32, "K": lambda c: c + 273.15, "tenths": lambda c: (c * 10).round()}


def weather(climate, days=1461):
    mean, amplitude, spread, day_range = CLIMATES[climate]
    random = np.random.default_rng(5)
    level = mean - amplitude * np.cos((np.arange(days) - 15) / 365.25 * 2 * np.pi)
    level += spread * lfilter([0.6], [1, -0.8], random.standard_normal(days))
    half = day_range / 2 * random.uniform(0.6, 1.4, days)
    dates = pd.date_range("2001-01-01", periods=days, name="date")
    return pd.DataFrame({"tmax": level + half, "tmin": level - half}, dates).round(1).clip(-89, 56)


def as_days(table):
    """In the form that the `read` fixture gives."""
    rows = table.reindex(columns=["tmax", "tmin", "tavg"]).astype(object)
    return {str(day.date()): tuple(row) for day, *row in rows.where(rows.notna(), None).itertuples()}


def refusal(read, *files, **options):
    with pytest.raises(Refusal) as caught:
        read(*files, **options)
    return caught.value


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
