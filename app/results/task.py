"""A pricing run as a job."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.jobs.task import Json
from app.quant.pricing.monte_carlo.tally import Tally
from app.quant.pricing.pricer import Chunk, RoundsPricer, Valuation
from app.valuation.run import PricingRun

# Raise it when a release changes what a chain is, or how its paths are drawn.
_EDITION = 2


@dataclass(frozen=True)
class PricingTask:
    """The running total holds each chain's tally under its number."""

    run: PricingRun | None
    store: Callable[[Session, list[Valuation]], str]

    def next_chunks(self, total: Json | None) -> list[Json]:
        progress = self._progress(total)
        if self.run and total is None:
            self.run.check()
        return [
            [chain, *chunk] for chain, (pricer, tally) in enumerate(progress) for chunk in pricer.next_chunks(tally)
        ]

    def run_chunk(self, chunk: Json, checkpoint: Callable[[], None]) -> Json:
        assert self.run is not None
        chain, first, stop = chunk
        return [chain, self.run.pricer(chain).run(Chunk(first, stop), checkpoint).to_json(), first, _EDITION]

    def merge(self, total: Json | None, result: Json) -> Json:
        """An earlier release drew other paths, so a chain that it began starts again."""
        chain, tally, *origin = result
        earlier = _tally(total, chain)
        if origin != [earlier.paths if earlier else 0, _EDITION]:
            return total or {}
        return {**(total or {}), str(chain): Tally.from_json(tally).after(earlier).to_json()}

    def finish(self, session: Session, total: Json | None) -> str:
        while chunks := self.next_chunks(total):  # none, unless an earlier release had planned the job's end
            for chunk in chunks:
                total = self.merge(total, self.run_chunk(chunk, lambda: None))
        return self.store(session, [pricer.result(tally) for pricer, tally in self._progress(total)])

    def _progress(self, total: Json | None) -> list[tuple[RoundsPricer, Tally | None]]:
        run = self.run
        return [(run.pricer(chain), _tally(total, chain)) for chain in range(len(run.chains))] if run else []


def _tally(total: Json | None, chain: int) -> Tally | None:
    return Tally.from_json(total[str(chain)]) if total and str(chain) in total else None
