"""Payoffs to price on a model, at once if that is light, or else as a job with the same figures."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy.orm import Session

from app.errors import InvalidError
from app.indices.contract_schemas import PayoffTerms
from app.indices.payoffs import Levels, quantiles_of, struck, to_payoff
from app.jobs.task import Json
from app.quant.contracts.payoff import call
from app.quant.pricing.pricer import Chunk, Method, Precision, Pricer, Valuation, index_quantiles
from app.quant.pricing.tally import Tally
from app.quant.pricing.underlying import Underlying
from app.quotes.request_schemas import PricingIn

MOST_INLINE_PATHS = 2_000_000
MOST_JOB_SECONDS = 4 * 3600


@dataclass(frozen=True)
class Case:
    """Payoffs that share one transform or one set of paths."""

    underlying: Underlying
    payoffs: Sequence[PayoffTerms]


def precision_of(request: PricingIn, method: Method) -> Precision:
    if request.paths and request.tolerance:
        raise InvalidError("conflicting_fields", "Give `tolerance` or `paths`, not both.", "paths")
    return Precision(method, request.tolerance or Precision.tolerance, request.paths, request.seed)


class Batch:
    """Every quantile is that of the first case's index, so that the other cases keep its strikes."""

    def __init__(self, cases: Sequence[Case], precision: Precision) -> None:
        self.cases = cases
        self._precision = replace(precision, max_paths=precision.max_paths // len(cases))
        self._probabilities = sorted({p for case in cases for terms in case.payoffs for p in quantiles_of(terms)})
        self._pricers: dict[int, Pricer] = {}

    @cached_property
    def levels(self) -> Levels:
        if not self._probabilities:
            return {}
        levels = index_quantiles(self.cases[0].underlying, self._probabilities).tolist()
        return dict(zip(self._probabilities, levels, strict=True))

    def pricer(self, case: int) -> Pricer:
        if case not in self._pricers:
            self._pricers[case] = self._new_pricer(self.cases[case], self.levels)
        return self._pricers[case]

    def run_within(self, seconds: float) -> list[Valuation] | None:
        """None as soon as the work is seen to need more than this much of one core."""
        deadline = time.thread_time() + seconds
        seconds -= sum(_seconds_to_prepare(case.underlying) for case in self.cases)
        if seconds >= 0 and self._probabilities:
            seconds -= _seconds_for_quantiles(self.cases[0].underlying)
        if seconds < 0:
            return None
        pricers: list[Pricer] = []
        for case in range(len(self.cases)):
            # No estimate foresees a transform that converges slowly, and a study would meet it in every scenario.
            if pricers and time.thread_time() > deadline:
                return None
            pricers.append(self.pricer(case))
        tallies: list[Tally | None] = [None] * len(pricers)
        while any(rounds := [pricer.next_chunks(tally) for pricer, tally in zip(pricers, tallies, strict=True)]):
            seconds -= sum(map(Pricer.seconds, pricers, rounds))
            if seconds < 0 or any(chunks[-1].stop > MOST_INLINE_PATHS for chunks in rounds if chunks):
                return None
            for case, chunks in enumerate(rounds):
                for chunk in chunks:
                    tallies[case] = _added(tallies[case], pricers[case].run(chunk))
        return list(map(Pricer.result, pricers, tallies))

    def check(self) -> None:
        """Refuse now what a job would fail on. The quantiles may be slow, so a central level stands in for them."""
        first = self.cases[0]
        pricer = self._pricers.get(0) or self._new_pricer(
            first, dict.fromkeys(self._probabilities, first.underlying.at_mean_temperatures + 1)
        )
        seconds = pricer.seconds(pricer.next_chunks(None)) * len(self.cases)
        if seconds > MOST_JOB_SECONDS:
            detail = f"This is about {seconds / 3600:.0f} hours of one core, and a job may take 4; ask for fewer paths."
            raise InvalidError("too_much_work", detail, "paths")

    def _new_pricer(self, case: Case, levels: Levels) -> Pricer:
        return Pricer(case.underlying, [to_payoff(struck(terms, levels)) for terms in case.payoffs], self._precision)


@dataclass(frozen=True)
class BatchTask:
    """A batch for the job engine. The running total holds each case's tally under its number."""

    batch: Batch | None
    store: Callable[[Session, list[Valuation]], str]

    def next_chunks(self, total: Json | None) -> list[Json]:
        return [
            [case, *chunk]
            for case, (pricer, tally) in enumerate(self._progress(total))
            for chunk in pricer.next_chunks(tally)
        ]

    def run_chunk(self, chunk: Json, checkpoint: Callable[[], None]) -> Json:
        assert self.batch is not None
        case, first, stop = chunk
        return [case, self.batch.pricer(case).run(Chunk(first, stop), checkpoint).to_json()]

    def merge(self, total: Json | None, result: Json) -> Json:
        case, tally = result
        return {**(total or {}), str(case): _added(_tally(total, case), Tally.from_json(tally)).to_json()}

    def finish(self, session: Session, total: Json | None) -> str:
        return self.store(session, [pricer.result(tally) for pricer, tally in self._progress(total)])

    def _progress(self, total: Json | None) -> list[tuple[Pricer, Tally | None]]:
        batch = self.batch
        return [(batch.pricer(case), _tally(total, case)) for case in range(len(batch.cases))] if batch else []


def _tally(total: Json | None, case: int) -> Tally | None:
    return Tally.from_json(total[str(case)]) if total and str(case) in total else None


def _added(total: Tally | None, more: Tally) -> Tally:
    return more if total is None else total + more


def _seconds_to_prepare(underlying: Underlying) -> float:
    """The transforms and the controls, which come before any path."""
    forecast = underlying.forecast
    return 1e-3 + 2e-6 * forecast.horizon + (0 if underlying.is_linear else 2e-7 * forecast.fixings * forecast.horizon)


def _seconds_for_quantiles(underlying: Underlying) -> float:
    if underlying.is_linear:
        return 0.0
    plain = Pricer(underlying, [call(0.0)], Precision(Method.MONTE_CARLO))
    return plain.seconds(plain.next_chunks(None))
