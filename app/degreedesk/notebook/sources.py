"""Paths and pandas objects, as the files and options of an upload."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.limits import MAX_UNPACKED_BYTES, too_large
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.unit_clues import stated_scale
from degreedesk.notebook.reporting import DegreedeskError

FilePath = str | os.PathLike[str]
Source: TypeAlias = FilePath | Sequence[FilePath] | pd.Series | pd.DataFrame


def files_of(source: Source) -> list[File]:
    return [_from_pandas(source)] if isinstance(source, pd.Series | pd.DataFrame) else _from_paths(source)


def as_query(options: dict[str, Any]) -> dict[str, Any]:
    """`missing_value` may be one number, where an upload takes a list of texts."""
    if (missing := options.get("missing_value")) is None:
        return options
    return options | {"missing_value": list(map(str, missing if pd.api.types.is_list_like(missing) else [missing]))}


def _from_paths(source: Any) -> list[File]:
    paths = source if isinstance(source, list | tuple) else [source]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise DegreedeskError("Give a file's path, a list of paths, or a pandas series or frame.", field="source")
    paths = [Path(path).expanduser() for path in paths]
    if sum(path.stat().st_size for path in paths) > MAX_UNPACKED_BYTES:
        raise too_large(f"The files hold more than {MAX_UNPACKED_BYTES:,} bytes")
    return [File(path.name, path.read_bytes()) for path in paths]


def _from_pandas(source: pd.Series | pd.DataFrame) -> File:
    """As CSV, so that units, hours, repeated days and wild values are treated as in any table."""
    # A bare 0, 1, 2 is no label, and could pass for the day of a month.
    labelled = not pd.api.types.is_numeric_dtype(source.index) or source.index.name is not None
    if isinstance(source, pd.Series):
        if not labelled:
            raise DegreedeskError("The series has no dates. Index it by date.", "no_date_column", "source")
        source = source.to_frame(_heading(source.name))
    for stamps in (source.index, *(column for _, column in source.items())):
        if isinstance(stamps.dtype, pd.DatetimeTZDtype):
            _check_zone(pd.DatetimeIndex(stamps).dropna())
    if labelled and source.index.nlevels == 1 and source.index.name not in source.columns:
        dated = source.index.inferred_type in ("datetime64", "datetime", "date", "period")
        source = source.rename_axis("date") if dated or source.index.name is None else source
    return File(None, source.to_csv(index=labelled).encode())


def _check_zone(stamps: pd.DatetimeIndex) -> None:
    """Daily values that were moved to another time zone may have crossed midnight, and nothing else would show it."""
    clock = stamps.tz_localize(None).unique()
    days = clock.normalize()
    if days.is_unique and 2 * (clock != days).sum() > len(days):
        raise DegreedeskError(
            f"Daily values are stamped like {stamps[0]}, which may be another day at the station. Move them to its "
            "time zone with `tz_convert` or, if the dates are right as shown, drop the zone with `tz_localize(None)`.",
            "ambiguous_dates",
            "source",
        )


def _heading(name: object) -> str:
    """A series is the daily mean, unless its name says that it is an extreme. A unit in the name is kept."""
    text = str(name)
    if vocabulary.meaning(text):
        return text
    if re.search("(?<![a-z])t?(max|min)(imum|ima)?(?![a-z])", text, re.IGNORECASE):
        message = f"The series {text!r} may be a maximum or a minimum. Rename it to `tmax`, `tmin` or (a mean) `tavg`."
        raise DegreedeskError(message, "ambiguous_columns", "source")
    scale = stated_scale(text)
    return f"tavg ({scale})" if scale else "tavg"
