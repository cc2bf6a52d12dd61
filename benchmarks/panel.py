"""The real stations that benchmarks and tests read."""

from pathlib import Path

import pandas as pd

from degreedesk.quant.observations.series import DailySeries, Element

SHARED = Path(__file__).resolve().parents[2] / "shared"
SERIES, PANEL = SHARED / "stations" / "series", SHARED / "panel"


def read_series(path: Path, element: Element = Element.MEAN) -> DailySeries:
    days = pd.read_csv(path, index_col="date", parse_dates=True).asfreq("D")
    days["mean"] = days.tavg if "tavg" in days else ((days.tmax + days.tmin) / 2).where(days.tmax >= days.tmin)
    return DailySeries(days.index[0].date(), days[element].to_numpy(float))
