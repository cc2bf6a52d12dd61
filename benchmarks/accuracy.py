"""How good the simulation's figures are, judged by their spread over seeds: `python -m benchmarks.accuracy`."""

from dataclasses import replace

import numpy as np

from app.quant.contracts.index import IndexType
from app.quant.pricing.hinges import as_hinges
from app.quant.pricing.monte_carlo.simulation import Simulation
from app.quant.pricing.pricer import Precision, Valuation, price
from app.quant.risk.figures import risk
from benchmarks.paris import PARIS, ahead, month_index, tail_call
from benchmarks.report import table

SEEDS = 200
PAPER = [2.41e5, 5.24e4, 4.73e3, 222, 5.08, 1.19, 1.01, 1.01, 1.2, 9.84, 392, 1.4e4]


def _means_and_errors(runs: list[Valuation]) -> np.ndarray:
    return np.array([run.prices[0][:2] for run in runs]).T


def variance_reduction(month: int, kind: IndexType, paths: int = 4096) -> list[str]:
    subject = ahead(month_index(month, kind))
    payoff = tail_call(subject)
    runs = [price(subject, [payoff], Precision(paths=paths, seed=seed)) for seed in range(SEEDS)]
    means, _ = _means_and_errors(runs)
    plain_variance = np.mean([risk(run.distribution, payoff).std ** 2 for run in runs])
    paper = f"{PAPER[month - 1]:,g}" if kind is IndexType.HDD else ""
    return [
        f"{subject.index.start:%B} {kind}",
        paper,
        f"{float(f'{plain_variance / paths / means.var(ddof=1):.2g}'):,.0f}",
    ]


def coverage(month: int) -> list[str]:
    """At the default tolerance, against two million paths on a quarter of the time step."""
    subject = ahead(month_index(month))
    payoff = tail_call(subject)
    precise = _simulate(Simulation(subject, as_hinges([payoff], 0.0), np.array(payoff.strikes), SEEDS, 4), 2**21)[0]
    runs = [price(subject, [payoff], Precision(seed=seed)) for seed in range(SEEDS)]
    means, errors = _means_and_errors(runs)
    risks = np.array([(each.var, each.cvar) for each in (risk(run.distribution, payoff) for run in runs)])
    return [
        f"{subject.index.start:%B}",
        f"{np.mean([run.paths for run in runs]):,.0f}",
        f"{errors.mean() / precise:.4%}",
        f"{(np.abs(means - precise) < 1.96 * errors).mean():.1%}",
        *(f"{spread:.2%}" for spread in risks.std(axis=0) / risks.mean(axis=0)),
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
    return [float(figure[0]) for figure in simulation.estimate(simulation.run(0, paths, lambda: None))]


def main() -> None:
    calls = [(month, IndexType.HDD) for month in range(1, 13)] + [(month, IndexType.CDD) for month in (6, 7, 8, 9)]
    table(["Call", "The paper's variance reduction", "Measured"], (variance_reduction(*each) for each in calls))
    table(
        ["Month", "Paths", "Reported error", "95% interval covers", "Spread of VaR", "of CVaR"],
        map(coverage, (1, 5, 7)),
    )
    stresses = [(1, {}), (5, {}), (7, {}), (7, {"eta2": 10.43}), (10, {"rho": -0.6})]
    table(["Case", "Step bias", "Allowed for"], (step_bias(month, **changes) for month, changes in stresses))


if __name__ == "__main__":
    main()
