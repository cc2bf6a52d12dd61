"""An upload's checks on real series, and on faults planted in them: python -m benchmarks.wild_values."""

import re
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.panel import SHARED
from benchmarks.report import table
from degreedesk.errors import Refusal
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.intake import merge_upload, read_upload
from degreedesk.ingest.record import EMPTY
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.schemas.stations.upload_options import UploadOptions

ALARMS = ("spikes", "lost_signs", "zeros_for_missing", "equal_extremes", "scale_change")
PIECES, PIECE_DAYS = 6, 730

Change = Callable[[pd.DataFrame], pd.DataFrame]
# Days, whether they are the last, the fault, and the days' mean for it to be planted.
FAULTS: dict[str, tuple[int, bool, Change, tuple[float, float]]] = {
    "3 days, 28 C too cold": (3, False, lambda days: days - 28, (-50, 50)),
    "3 days, 20 C too warm": (3, False, lambda days: days + 20, (-50, 28)),
    "The last day, 28 C too cold": (1, True, lambda days: days - 28, (-50, 50)),
    "5 days of zeros, at over 10 C": (5, False, lambda days: days * 0, (10, 50)),
    "5 days of zeros, at 3 to 10 C": (5, False, lambda days: days * 0, (3, 10)),
    "A day's signs lost, at under -8 C": (1, False, pd.DataFrame.abs, (-50, -8)),
    "The last 10 days in tenths": (10, True, lambda days: (days * 10).round(), (-50, 50)),
}


def days_in(text: str) -> set[str]:
    """Those that a warning names, alone or as a span."""
    spans = re.findall(r"(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?", text)
    return {str(day.date()) for first, last in spans for day in pd.date_range(first, last or first)}


def upload(days: pd.DataFrame) -> tuple[int, set[str]]:
    """How many values are left out, and the days that a warning about values names."""
    read = read_upload([File(None, days.round(1).to_csv().encode())], EMPTY, UploadOptions(unit="C"))
    record, report = merge_upload(read, Snapshot(0, EMPTY))
    codes = (*ALARMS, "impossible_values", "maximum_below_minimum")
    text = " ".join(warning.message for warning in report.warnings if warning.code in codes)
    return int(days.count().sum() - record.present.sum()), days_in(text)


def planted(piece: pd.DataFrame, fault: str, random: np.random.Generator) -> bool | None:
    """Whether the fault is named on all its days, or the upload refused. None if no days suit it."""
    length, at_end, change, (coldest, warmest) = FAULTS[fault]
    suited = np.flatnonzero(piece.mean(axis=1).rolling(length).mean().between(coldest, warmest))
    suited = suited[suited == len(piece) - 1] if at_end else suited[(suited > length) & (suited < len(piece) - 1)]
    if not len(suited):
        return None
    rows, spoilt = np.arange(1 - length, 1) + random.choice(suited), piece.copy()
    spoilt.iloc[rows] = change(piece.iloc[rows])
    try:
        return {str(day.date()) for day in piece.index[rows]} <= upload(spoilt)[1]
    except Refusal:
        return True


def study(path: Path) -> Counter:
    days, random = (
        pd.read_csv(path, index_col="date", parse_dates=True),
        np.random.default_rng(list(path.name.encode())),
    )
    lost, named = upload(days)
    counts = Counter(series=1, days=len(days), lost=lost, named=len(named), warned=bool(named))
    for first in random.integers(0, len(days) - PIECE_DAYS, PIECES):
        piece = days[first : first + PIECE_DAYS]
        counts.update(pieces=1, pieces_cut=upload(piece)[0] > 0)
        counts.update((fault, planted(piece, fault, random)) for fault in FAULTS)
    return counts


def main() -> None:
    with ProcessPoolExecutor() as pool:
        counts = sum(pool.map(study, sorted((SHARED / "panel").rglob("*.csv.gz"))), Counter())
    names = {
        "series": "Series",
        "days": "Days",
        "lost": "Values left out",
        "named": "Days warned of",
        "warned": "Series with a warning",
        "pieces": "Pieces of two years",
        "pieces_cut": "Pieces that lose a value",
    }
    table(list(names.values()), [[f"{counts[name]:,}" for name in names]])
    trials = {fault: counts[fault, True] + counts[fault, False] for fault in FAULTS}
    rows = [[fault, str(trials[fault]), f"{counts[fault, True] / trials[fault]:.0%}"] for fault in FAULTS]
    table(["Planted", "Times", "Named or refused"], rows)


if __name__ == "__main__":
    main()
