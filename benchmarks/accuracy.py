"""How good the simulation's figures are, judged by their spread over seeds: `python -m benchmarks.accuracy`."""

from dataclasses import replace
from datetime import date

import numpy as np

from benchmarks.indices import index_of
from benchmarks.paris import PARIS, SKEWED, ahead, month_index, tail_call
from benchmarks.report import table
from degreedesk.quant.engines.engine import Method, Precision, PricingResult
from degreedesk.quant.engines.hinges import as_hinges
from degreedesk.quant.engines.paths.simulation import Simulation
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.structures import Direction, binary
from degreedesk.quant.risk.figures import risk
from degreedesk.quant.risk.sampled import held_to_price, risk_at_price

SEEDS = 200
PAPER = [
    (1.0, 2.41e5), (1.0, 5.24e4), (1.0, 4.73e3), (1.0, 222), (0.94, 5.08), (0.66, 1.19),
    (0.38, 1.01), (0.33, 1.01), (0.66, 1.2), (0.97, 9.84), (1.0, 392), (1.0, 1.4e4),
]  # fmt: skip


def _means_and_errors(runs: list[PricingResult]) -> np.ndarray:
    return np.array([run.prices[0][:2] for run in runs]).T


def variance_reduction(month: int, kind: IndexType, paths: int = 4096) -> list[str]:
    subject = ahead(month_index(month, kind))
    payoff = tail_call(subject)
    runs = [price(subject, [payoff], Precision(paths=paths, seed=seed)) for seed in range(SEEDS)]
    means, _ = _means_and_errors(runs)
    plain_variance = np.mean([risk(run.distribution, payoff).std ** 2 for run in runs])
    single = price(subject, [payoff], Precision(Method.SINGLE_CONTROL, paths=500_000)).prices[0].variance_reduction
    paper = PAPER[month - 1] if kind is IndexType.HDD else None
    return [
        f"{subject.index.start:%B} {kind}",
        f"{paper[0]:.2f}, {paper[1]:,g}" if paper else "",
        f"{np.sqrt(1 - 1 / single):.2f}, {float(f'{single:.3g}'):,.7g}",
        f"{float(f'{plain_variance / paths / means.var(ddof=1):.2g}'):,.0f}",
    ]


def coverage(name: str, subject: ModelledIndex, payoff: Payoff | None = None) -> list[str]:
    """At the default tolerance, against two million paths on a quarter of the time step."""
    payoff = payoff or tail_call(subject)
    finer = Simulation(subject, as_hinges([payoff], 0.0), np.array(payoff.strikes), SEEDS, 4)
    tally = finer.run(0, 2**21)
    mean = float(finer.estimate(tally).means[0])
    precise = risk(held_to_price(subject.as_settled(tally.distribution()), payoff, mean), payoff)
    runs = [price(subject, [payoff], Precision(seed=seed)) for seed in range(SEEDS)]
    figures = []
    for run in runs:
        own, error, _ = run.prices[0]
        each = risk_at_price(held_to_price(run.distribution, payoff, own), payoff, 0.99, own, error, run.sampling)
        figures.append([(own, each.var, each.cvar), (error, each.var_standard_error, each.cvar_standard_error)])
    values, errors = np.array(figures).swapaxes(0, 1)
    truth = np.array([mean, precise.var, precise.cvar])
    covered = (np.abs(values - truth) <= 1.96 * errors).mean(axis=0)
    return [
        name,
        f"{np.mean([run.paths for run in runs]):,.0f}",
        *(
            f"{float(f'{100 * error / size:.2g}'):g}%, {share:.0%}" if size else ""
            for error, size, share in zip(errors.mean(axis=0), truth, covered, strict=True)
        ),
    ]


def step_bias(month: int, **changes: float) -> list[str]:
    """The price's change when the step is cut to a third, beside the allowance that the reported error makes."""
    subject = ahead(month_index(month), replace(PARIS, **changes))  # type: ignore[arg-type]
    payoff = tail_call(subject)
    usual, finer = (
        Simulation(subject, as_hinges([payoff], 0.0), np.array(payoff.strikes), seed=cut, refinement=cut)
        for cut in (1, 3)
    )
    (mean, error, path_std), (finer_mean, finer_error, _) = _simulate(usual, 2**22), _simulate(finer, 2**21)
    return [
        ", ".join([f"{subject.index.start:%B}", *(f"{name} {value}" for name, value in changes.items())]),
        f"{mean / finer_mean - 1:+.4%} ± {np.hypot(error, finer_error) / mean:.4%}",
        f"{usual.step_bias * path_std / mean:.4%}",
    ]


def _simulate(simulation: Simulation, paths: int) -> list[float]:
    return [float(figure[0]) for figure in simulation.estimate(simulation.run(0, paths))]


def main() -> None:
    calls = [(month, IndexType.HDD) for month in range(1, 13)] + [(month, IndexType.CDD) for month in (6, 7, 8, 9)]
    header = ["Call", "The paper's correlation and reduction", "`single_control`", "`control_variate`"]
    table(header, (variance_reduction(*each) for each in calls))
    winter, summer = (date(2018, 11, 1), date(2019, 3, 31)), (date(2019, 6, 1), date(2019, 8, 31))
    cases = [
        *((f"Paris, {month_index(month).start:%B} HDD", ahead(month_index(month))) for month in (1, 5, 7)),
        ("Skewed, January HDD", ahead(month_index(1), SKEWED)),
        ("Skewed, July CDD", ahead(month_index(7, IndexType.CDD), SKEWED)),
        ("Skewed, a winter's frost days", ahead(index_of("DAYS_BELOW", *winter, 0), SKEWED)),
        ("Skewed, any summer day over 39 C", ahead(index_of("DAYS_ABOVE", *summer, 39), SKEWED), binary(1, 1)),
        (
            "Skewed, at most 3 winter days under 5 C",
            ahead(index_of("DAYS_BELOW", *winter, 5), SKEWED),
            binary(3, 1, Direction.BELOW),
        ),
    ]
    table(["Cover", "Paths", "Price: error, covered", "VaR", "CVaR"], (coverage(*case) for case in cases))
    stresses = [(1, {}), (5, {}), (7, {}), (7, {"eta2": 10.43}), (10, {"rho": -0.6})]
    table(["Case", "Step bias", "Allowed for"], (step_bias(month, **changes) for month, changes in stresses))


if __name__ == "__main__":
    main()
