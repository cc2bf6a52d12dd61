"""Runs of consecutive places."""

import numpy as np

from degreedesk.quant.numerics.arrays import Floats, Ints, Mask


def runs_of(mask: Mask) -> tuple[Ints, Ints]:
    """Where each run of true values starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def runs(mask: Mask) -> list[list[int]]:
    """The same, as a pair for each run."""
    return np.transpose(runs_of(mask)).tolist()


def run_lengths(mask: Mask) -> Ints:
    """For each true value the length of its run, and 0 for a false one."""
    starts, stops = runs_of(mask)
    lengths = np.zeros(len(mask), np.int64)
    lengths[mask] = np.repeat(stops - starts, stops - starts)
    return lengths


def within_runs(starts: Ints, stops: Ints, length: int) -> Mask:
    return np.cumsum(np.bincount(starts, minlength=length + 1) - np.bincount(stops, minlength=length + 1))[:-1] > 0


def neighbours(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """A row of the values just before the runs, and one of those just after. NaN beyond either end."""
    return np.pad(values, 1, constant_values=np.nan)[[starts, stops + 1],]
