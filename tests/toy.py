"""A job that is slow without being heavy, and fails on demand. `python -m tests.toy` is the service with it added."""

import logging
import math
import os
import time
from dataclasses import dataclass

from degreedesk.cli.main import main
from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import checkpoint, occupy, spend
from degreedesk.schemas.base import Schema
from degreedesk.service import features
from degreedesk.service.http.routing import Router
from degreedesk.service.jobs.submit import JobsDep
from degreedesk.service.stations.service import create_station

router = Router()


class Toy(Schema):
    rounds: list[int] = [1]  # noqa: RUF012
    seconds: float = 0
    fault: str | None = None
    station: str | None = None
    ballast: str = ""
    megabytes: float = 0


@router.post("/v1/toys")
def submit_toy(toy: Toy, jobs: JobsDep):
    return jobs.submit("toy", toy.model_dump())


@router.post("/v1/toys/endless")
def work_without_end(megabytes: float = 0):
    occupy(megabytes)
    logging.getLogger("degreedesk").info("at work")
    while True:
        time.sleep(0.05)
        checkpoint()


@dataclass
class ToyTask:
    toy: Toy

    def next_chunks(self, total):
        while self.toy.fault == "endless_plan":
            time.sleep(0.05)
            spend(0.05)
        done = len(total or [])
        for size in self.toy.rounds:
            if done == 0:
                return [len(total or []) + offset for offset in range(size)]
            done -= size
        return []

    def run_chunk(self, chunk):
        if self.toy.fault == "crash":
            os._exit(9)
        if self.toy.fault == "refusal":
            raise Refusal(ErrorCode.TOO_MUCH_WORK, "There is no answer.", "rounds")
        if self.toy.fault == "bug":
            raise KeyError("a secret of the source")
        if self.toy.fault == "not_json":
            return object()
        for _ in range(math.ceil(self.toy.seconds / 0.05)):
            time.sleep(0.05)
            checkpoint()
        return chunk

    def merge(self, total, result):
        return [*(total or []), result]

    def finish(self, session, total):
        if self.toy.station:
            create_station(session, self.toy.station)
        return merged(total or [])


def merged(chunks):
    """The result's URL, which spells out what was merged and in what order."""
    return "/toys/" + "-".join(map(str, chunks))


def build(session, payload):
    occupy((toy := Toy(**payload)).megabytes)
    return ToyTask(toy)


if __name__ == "__main__":
    features.ROUTERS.append(router)
    features.TASKS["toy"] = build
    features.WARM_UPS.clear()
    main()
