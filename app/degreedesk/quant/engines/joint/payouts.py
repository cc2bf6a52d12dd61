"""What some contracts pay together in each joint scenario."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from degreedesk.quant.engines.joint.basket import weighted_index
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex, Scenarios
from degreedesk.quant.engines.kernels.noise import Singles
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats, Ints, packed, unpacked
from degreedesk.quant.numerics.compiled import kernel, rounded_product
from degreedesk.quant.numerics.threads import map_out, thread_count
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import payoff_distribution
from degreedesk.quant.risk.sampled import Sampling

CONTROLS = 3
TIE = 1e-8  # of what is at stake: payments this close are the same but for binary noise
SECONDS_A_PAYMENT = 2e-8
_SLICE = 8192  # scenarios

Part = TypeVar("Part")


class Holding(NamedTuple):
    """One contract on the weighted sum of some indices, and of what is `settled` already."""

    indices: Sequence[ScenarioIndex]
    weights: Floats
    payoff: Payoff
    settled: float = 0.0


@dataclass(frozen=True, eq=False)
class StandaloneTail:
    """What a position's own quote knows of its tail, as controls for the scenarios.

    They are what it pays beyond its own VaR, and its `std` whenever it passes that VaR, and whenever it reaches it.
    """

    quantity: float
    var: float
    std: float
    means: Floats
    errors: Floats

    @classmethod
    def of(
        cls, distribution: Distribution, payoff: Payoff, quantity: float, level: float, sampling: Sampling | None
    ) -> "StandaloneTail":
        """`distribution` and `sampling` are the index's."""
        paid = payoff_distribution(distribution, payoff).scaled(quantity)
        var, std = float(paid.quantile(level)), paid.std
        values, weights, _ = paid.cells_cut_at((var,))
        errors = np.zeros(CONTROLS)
        if sampling:
            errors[:] = list(map(sampling.error, _controls(quantity * payoff(sampling.values), var, std)))
        return cls(float(quantity), var, std, _controls(values, var, std) @ weights, errors)


def _controls(paid: Floats, var: float, std: float) -> Floats:
    controls = np.zeros((CONTROLS, len(paid)))
    _add_position(paid, 1.0, var, std, np.zeros(len(paid)), controls)
    return controls


@kernel
def _add_position(payments: Floats, quantity: float, var: float, std: float, paid: Floats, controls: Floats) -> None:
    for scenario in range(len(payments)):
        own = rounded_product(quantity, payments[scenario])
        paid[scenario] += own
        controls[0, scenario] += max(own - var, 0.0)
        controls[1, scenario] += std if own - var > TIE * std else 0.0
        controls[2, scenario] += std if own - var >= -TIE * std else 0.0


@dataclass(frozen=True, eq=False)
class Payouts:
    """By scenario: what is `paid`, and the sums of the positions' `controls`, which have these exact `means`.

    Quotes on one seed err together, so the `errors` of the means are the plain sums of the positions', and
    `error_squares` the sums of their squares. `gross_std` is the sum of the positions' standard deviations.
    """

    paid: Floats
    controls: Singles
    means: Floats
    errors: Floats
    error_squares: Floats
    gross_std: float

    @classmethod
    def certain(cls, amount: float, scenarios: int) -> "Payouts":
        controls, nothing = np.zeros((CONTROLS, scenarios), np.float32), np.zeros(CONTROLS)
        return cls(np.full(scenarios, amount), controls, nothing, nothing, nothing, 0.0)

    @classmethod
    def of(cls, payments: Iterable[Floats], tails: Sequence[StandaloneTail], scenarios: int) -> "Payouts":
        """From what one contract of each position pays."""
        paid, controls = np.zeros(scenarios), np.zeros((CONTROLS, scenarios))
        for payment, tail in zip(payments, tails, strict=True):
            _add_position(payment, tail.quantity, tail.var, tail.std, paid, controls)
        means, errors = np.array([tail.means for tail in tails]), np.array([tail.errors for tail in tails])
        sums = means.sum(axis=0), errors.sum(axis=0), (errors**2).sum(axis=0)
        return cls(paid, controls.astype(np.float32), *sums, sum(tail.std for tail in tails))

    def __add__(self, other: "Payouts") -> "Payouts":
        return Payouts(**{name: own + getattr(other, name) for name, own in vars(self).items()})

    def to_json(self) -> str:
        return packed(**vars(self))

    @classmethod
    def from_json(cls, text: str) -> "Payouts":
        return cls.of_arrays(unpacked(text))

    @classmethod
    def of_arrays(cls, arrays: dict[str, Any]) -> "Payouts":
        return cls(**arrays | {"gross_std": float(arrays["gross_std"])})


class Holdings:
    """Contracts that are settled on the same scenarios."""

    def __init__(self, normals: CorrelatedNormals, holdings: Sequence[Holding]) -> None:
        rows: dict[ScenarioIndex, int] = {}
        self._holdings = holdings
        self._rows = [[rows.setdefault(index, len(rows)) for index in holding.indices] for holding in holdings]
        self._scenarios = Scenarios(normals, list(rows))

    def payouts(self, tails: Sequence[StandaloneTail], scenarios: int) -> Payouts:
        numbers = np.arange(scenarios)
        parts = self._by_slice(scenarios, lambda at: Payouts.of(self._payments(numbers[at]), tails, len(numbers[at])))
        paid, controls = np.hstack([part.paid for part in parts]), np.hstack([part.controls for part in parts])
        return replace(parts[0], paid=paid, controls=controls)

    def mean_payments(self, numbers: Ints, weights: Floats) -> Floats:
        """Of one contract of each holding, on the scenarios with these ascending numbers."""
        parts = self._by_slice(len(numbers), lambda at: [weights[at] @ each for each in self._payments(numbers[at])])
        return np.sum(parts, axis=0)

    def index(self, scenarios: int) -> Floats:
        """That of the first holding."""
        numbers = np.arange(scenarios)
        return np.hstack(self._by_slice(scenarios, lambda at: next(self._indices(numbers[at]))))

    def _indices(self, numbers: Ints) -> Iterator[Floats]:
        values = self._scenarios.values(numbers)
        for holding, rows in zip(self._holdings, self._rows, strict=True):
            yield weighted_index(holding.weights, values[rows], holding.settled)

    def _payments(self, numbers: Ints) -> Iterator[Floats]:
        return (holding.payoff(index) for holding, index in zip(self._holdings, self._indices(numbers), strict=True))

    def _by_slice(self, scenarios: int, work: Callable[[slice], Part]) -> list[Part]:
        """So that memory does not grow with the scenarios, and a job can be cancelled."""
        seconds = self._scenarios.seconds_a_scenario + SECONDS_A_PAYMENT * len(self._holdings)
        parts, stride = [], _SLICE * thread_count()
        for first in range(0, scenarios, stride):
            stop = min(first + stride, scenarios)
            spend(seconds * (stop - first))
            parts += map_out(work, [slice(start, start + _SLICE) for start in range(first, stop, _SLICE)])
        return parts
