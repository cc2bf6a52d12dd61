"""Finds the newest quotes that match a filter, without reading those that do not.

No one index gives a range of valuation dates in order of creation. But an index does give the quotes of one day, or of
one span of days, in that order: call them a pile. A range is some whole spans and the days at its ends, so its newest
quotes come from merging those piles. The work grows with the piles and the page, and never with the table.

Every step is one seek in one index, written so that no statistics can lead the planner to another.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache

from sqlalchemy import Date, TextClause, bindparam, text

from degreedesk.service.db import Timestamp
from degreedesk.service.quotes.tables import SPAN_DAYS, SPAN_SQL, Level, Scope, index_name

_Stretch = tuple[Level, date, date]


def among_newest(
    dialect: str, equal: dict[str, str], first: date | None, last: date | None, before: datetime, count: int
) -> TextClause:
    """Holds for the newest `count` quotes before that moment, of those with the `equal` columns and valued from `first`
    to `last`. It goes by `created_at` alone, so it also holds for any quote stored at their moments, or at `before`.
    """
    stretches = _stretches(first, last)
    bounds = [
        bindparam(f"{name}_{at}", day, Date)
        for at, (_, start, stop) in enumerate(stretches)
        for name, day in (("start", start), ("stop", stop))
    ]
    condition = _condition(dialect, tuple(sorted(equal)), tuple(level for level, _, _ in stretches))
    return condition.bindparams(*bounds, bindparam("before", before, Timestamp), count=count, **equal)


def _stretches(first: date | None, last: date | None) -> list[_Stretch]:
    """Each with its first day, and the day after its last."""
    start, stop = first or date.min, last + timedelta(days=1) if last else _span_of(date.max)
    spans_start, spans_stop = _span_of(start + timedelta(days=SPAN_DAYS - 1)), _span_of(stop)
    if spans_start >= spans_stop:
        return [("day", start, stop)]
    parts: list[_Stretch] = [("day", start, spans_start), ("span", spans_start, spans_stop), ("day", spans_stop, stop)]
    return [part for part in parts if part[1] < part[2]]


def _span_of(day: date) -> date:
    return day - timedelta(days=(day - date.min).days % SPAN_DAYS)


@dataclass(frozen=True)
class _Index:
    """Seeks in one index, as scalar subqueries. Each is NULL if there is nothing to find."""

    dialect: str
    scope: Scope
    level: Level

    def pile_before(self, day: str) -> str:
        return self._greatest({}, self._pile, day)

    def moment_before(self, pile: str, moment: str) -> str:
        return self._greatest({self._pile: pile}, "created_at", moment)

    @property
    def _pile(self) -> str:
        return SPAN_SQL[self.dialect] if self.level == "span" else "valuation_date"

    def _greatest(self, within: dict[str, str], key: str, below: str) -> str:
        fixed = {name: f":{name}" for name in self.scope} | within
        if self.dialect == "sqlite":
            # Without the plus, a value that came from a date column is compared as a number, which no span's index has.
            equal = [f"{name} = +{value}" for name, value in fixed.items()]
            source = f"quotes INDEXED BY {index_name(self.scope, self.level)}"
            return f"(SELECT {key} FROM {source} WHERE {_all(*equal, f'{key} < {below}')} ORDER BY {key} DESC LIMIT 1)"
        # Postgres cannot be told an index, and given equalities it may filter a narrower one. Only ours has this order.
        equal = [f"{name} = {value}" for name, value in fixed.items()]
        keys, position = [*fixed, key], [*fixed.values(), below]
        return (
            f"(SELECT CASE WHEN {_all(*equal)} THEN {key} END FROM quotes "
            f"WHERE ({', '.join(keys)}) < ({', '.join(position)}) ORDER BY {' DESC, '.join(keys)} DESC LIMIT 1)"
        )


def _all(*conditions: str) -> str:
    return " AND ".join(conditions) or "true"


@cache
def _condition(dialect: str, scope: Scope, levels: tuple[Level, ...]) -> TextClause:
    piles, tops = [], []
    for at, level in enumerate(levels):
        index = _Index(dialect, scope, level)
        piles.append(
            f"piles_{at}(pile) AS (SELECT {index.pile_before(f':stop_{at}')} "
            f"UNION ALL SELECT {index.pile_before('pile')} FROM piles_{at} WHERE pile > :start_{at})"
        )
        tops.append(
            f"SELECT '{level}' AS level, pile, {index.moment_before('pile', ':before')} AS moment "
            f"FROM piles_{at} WHERE pile >= :start_{at}"
        )
    newest_tops = f"{' UNION ALL '.join(tops)} ORDER BY moment DESC NULLS LAST LIMIT :count"
    cases = (
        f"WHEN '{it}' THEN {_Index(dialect, scope, it).moment_before('pile', 'moment')}" for it in sorted({*levels})
    )
    merge = _SQLITE_MERGE if dialect == "sqlite" else _POSTGRES_MERGE
    return text(merge.format(piles=", ".join(piles), tops=newest_tops, beneath=f"CASE level {' '.join(cases)} END"))


# Each takes the newest of the piles' tops, and puts the moment beneath it in its place. In SQLite, ORDER BY does that.
_SQLITE_MERGE = """created_at IN (
    WITH RECURSIVE {piles}, merged AS (
        SELECT * FROM ({tops})
        UNION ALL
        SELECT level, pile, {beneath} FROM merged WHERE moment IS NOT NULL ORDER BY 3 DESC LIMIT :count
    )
    SELECT moment FROM merged UNION ALL SELECT :before
)"""
_POSTGRES_MERGE = """created_at = ANY(ARRAY(
    WITH RECURSIVE {piles}, merged(taken, levels, piles, moments) AS (
        SELECT :before, array_agg(level), array_agg(pile), array_agg(moment) FROM ({tops}) AS tops
        UNION ALL
        SELECT moment, levels, piles, moments[1 : place - 1] || {beneath} || moments[place + 1 : ]
        FROM merged, LATERAL (
            SELECT * FROM unnest(levels, piles, moments) WITH ORDINALITY AS tops(level, pile, moment, place)
            WHERE moment IS NOT NULL ORDER BY moment DESC LIMIT 1
        ) AS newest
    )
    SELECT taken FROM merged LIMIT :count + 1
))"""
