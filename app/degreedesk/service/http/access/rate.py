"""How many requests each caller may make in a minute, counted for the whole server.

The `limits` library counts across processes only in a server of its own, such as Redis.
"""

import math
from time import monotonic_ns

from degreedesk.service.http.problems import RateLimited
from degreedesk.service.http.sharing import shared_integers

_MINUTE_NS = 60 * 10**9
# A row is a caller's hash, the end of its minute and its count. The hash chooses a group of rows.
_ROW = 3
_GROUP = 8 * _ROW


class RateLimit:
    """A caller's minute starts with its first request.

    There is no lock, which a stopped process could hold: two that count at the very same moment may count one.
    """

    def __init__(self, limit: int, groups: int = 8192) -> None:
        self._limit = limit
        self._groups = groups
        self._table = shared_integers(groups * _GROUP)

    def count(self, caller: bytes | str) -> None:
        table, now = self._table, monotonic_ns()
        # Forked processes hash alike.
        row = self._row(hash(caller), now)
        if table[row + 1] <= now:
            table[row + 1], table[row + 2] = now + _MINUTE_NS, 0
        if table[row + 2] >= self._limit:
            raise RateLimited(self._limit, math.ceil((table[row + 1] - now) / 1e9))
        table[row + 2] += 1

    def _row(self, mark: int, now: int) -> int:
        table, first = self._table, mark % self._groups * _GROUP
        rows = range(first, first + _GROUP, _ROW)
        for row in rows:
            if table[row] == mark:
                return row
        # The quietest is forgotten, so that a crowd of newcomers cannot free a caller that is at its limit.
        row = min(rows, key=lambda row: table[row + 2] if table[row + 1] > now else 0)
        table[row], table[row + 1] = mark, 0
        return row
