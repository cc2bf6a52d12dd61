"""A pricing run as a job."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from sqlalchemy.orm import Session

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.numerics.rounds import Json, run_rounds
from degreedesk.valuation.run import PricingRun, check_job_seconds

# Raise it when a release changes what a case is, or how its paths are drawn.
_EDITION = 2


@dataclass(frozen=True)
class PricingTask:
    """The running total holds each case's tally under its number."""

    run: PricingRun
    store: Callable[[Session, list[PricingResult]], str]

    def next_chunks(self, total: Json | None) -> list[Json]:
        if total is None:
            self.run.check()
        pricers = list(map(self.run.pricer, range(len(self.run.cases))))
        rounds = [pricer.next_chunks(_tally(total, case), case) for case, pricer in enumerate(pricers)]
        # Only now is it known how many paths a tolerance takes.
        wanted = [chunks[-1]._replace(first=0) for chunks in rounds if chunks]
        check_job_seconds(sum(pricers[each.place].seconds(each) for each in wanted), "tolerance", "loosen the")
        return [list(chunk) for chunks in rounds for chunk in chunks]

    def run_chunk(self, chunk: Json) -> Json:
        case, first, stop = chunk
        return [case, self.run.pricer(case).sampler.run(first, stop).to_json(), first, _EDITION]

    def merge(self, total: Json | None, result: Json) -> Json:
        """Paths of another edition are dropped, so a case that was begun before an upgrade starts again."""
        case, tally, *origin = result
        earlier = _tally(total, case)
        if origin != [earlier.paths if earlier else 0, _EDITION]:
            return total or {}
        return {**(total or {}), str(case): Tally.from_json(tally).after(earlier).to_json()}

    def finish(self, session: Session, total: Json | None) -> str:
        # No round is left, unless the job's end was planned before an upgrade.
        total = run_rounds(self.next_chunks, partial(map, self.run_chunk), self.merge, total)
        cases = range(len(self.run.cases))
        return self.store(session, [self.run.pricer(case).result(_tally(total, case)) for case in cases])


def _tally(total: Json | None, case: int) -> Tally | None:
    return Tally.from_json(total[str(case)]) if total and str(case) in total else None
