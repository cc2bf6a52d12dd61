"""Warnings about how stations are joined."""

from collections.abc import Iterable, Iterator

from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.warnings.mispricing import RECALIBRATE
from degreedesk.warnings import ResultWarning, WarningCode

SHORT_COVER_DAYS = 7


def dependence_warnings(contract: ResolvedContract) -> Iterator[ResultWarning]:
    if len(contract.open) == 1:
        return
    yield from model_mix_warnings(contract.open)
    yield from contract.stations.warnings()
    if not contract.stations.by_months_alone:
        return
    if contract.first.open_days < SHORT_COVER_DAYS:
        yield short_cover_warning("The contract has")
    elif contract.weights.min() < 0 < contract.weights.max():
        yield spread_warning("The weights have both signs, so options are likely too dear.")


def short_cover_warning(subject: str) -> ResultWarning:
    return ResultWarning(
        WarningCode.SHORT_COVER_DEPENDENCE,
        f"{subject} under {SHORT_COVER_DAYS} days left to fix. Stations are correlated as their months are, which is "
        "too much for single days: a sum of stations varies less than this shows, and a difference more. In backtests, "
        f"options on two-day baskets paid three quarters of their price. {RECALIBRATE}",
    )


def spread_warning(finding: str) -> ResultWarning:
    return ResultWarning(
        WarningCode.SPREAD_BETWEEN_STATIONS,
        f"{finding} Stations that are much alike come apart more in the scenarios than they have in fact. In "
        f"backtests, options on the difference of two paid four fifths of their price. {RECALIBRATE}",
    )


def model_mix_warnings(legs: Iterable[ResolvedLeg]) -> Iterator[ResultWarning]:
    """A slow factor gives a month to earlier shocks, so models with and without one cannot keep in step."""
    by_kind: dict[bool, str] = {}
    for leg in legs:
        by_kind.setdefault(leg.parameters.slow is not None, f"{leg.parameter_set_id}")
    if len(by_kind) > 1:
        yield ResultWarning(
            WarningCode.MIXED_MODELS,
            f"{by_kind[True]} has a slow factor and {by_kind[False]} has none. Such models come out a tenth or so less "
            "correlated than their stations are, which understates the risk of a sum. Use one model for all.",
        )
