import asyncio

import pytest
from sqlalchemy.exc import OperationalError

from degreedesk.errors import Refusal
from degreedesk.service.http.middleware import turns


@pytest.mark.parametrize(("head_start", "most"), [(600, 2), (0, 6)])
def test_only_requests_that_outlast_their_head_start_are_joined_by_more(monkeypatch, head_start, most):
    monkeypatch.setattr(turns, "_HEAD_START_SECONDS", head_start)
    queue, at_work, counts = turns.Turns(abreast=2), [], []

    async def request():
        async with queue.one("desk", "POST"):
            at_work.append(None)
            counts.append(len(at_work))
            for _ in range(50):
                await asyncio.sleep(0)
            at_work.pop()

    async def burst():
        await asyncio.gather(*(request() for _ in range(10)))

    asyncio.run(burst())
    assert (len(counts), max(counts)) == (10, most)


@pytest.mark.parametrize(("stuck_seconds", "behind"), [(3, Refusal), (0.1, type(None))])
def test_those_that_waited_behind_a_stuck_request_fail_with_it(monkeypatch, stuck_seconds, behind):
    monkeypatch.setattr(turns, "GETS", (1, 1))
    clock, queue = [100.0], turns.Turns(abreast=1)
    monkeypatch.setattr(turns, "monotonic", lambda: clock[0])

    async def request(fails=False):
        async with queue.one("desk", "GET"):
            await asyncio.sleep(0)
            if fails:
                clock[0] += stuck_seconds
                raise OperationalError(None, None, TimeoutError())

    async def burst():
        results = await asyncio.gather(request(fails=True), request(), request(), return_exceptions=True)
        return [*map(type, results), await request()]

    assert asyncio.run(burst()) == [OperationalError, behind, behind, None]
