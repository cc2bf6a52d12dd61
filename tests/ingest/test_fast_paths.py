"""What makes large files quick changes nothing that is read, warned of or refused."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from degreedesk.errors import Refusal
from degreedesk.ingest.dates import date_column
from degreedesk.ingest.dates.cells import parse_stamp
from degreedesk.ingest.dates.halves import halves
from degreedesk.ingest.formats import text
from degreedesk.ingest.hours import days as hourly
from degreedesk.ingest.limits import MAX_LINE_CHARACTERS
from degreedesk.ingest.tables import column, table
from degreedesk.ingest.tables.column import Collector
from tests.service.stations.messy import STAMPS, messy_file
from tests.service.stations.steps import refusal


def collected(cells):
    collector = Collector()
    for at in range(0, len(cells), 7):
        collector.add(cells[at : at + 7])
    return collector.column()


@pytest.mark.slow
def test_a_file_reads_the_same_with_every_short_cut_and_with_none(read, monkeypatch):
    def outcome(seed):
        data, options = messy_file(seed)
        try:
            return read(data, **options)
        except Refusal as error:
            return error.code, error.detail

    with monkeypatch.context() as patch:
        # Small files then cross every boundary that large ones do.
        patch.setattr(text, "_BLOCK_CHARACTERS", 150)
        patch.setattr(table, "_BATCH_ROWS", 9)
        patch.setattr(column, "_MOST_LOOKED_UP", 20)
        patch.setattr(column, "_BATCH_TEXTS", 33)
        patch.setattr(date_column, "_BATCH_TEXTS", 50)
        patch.setattr(hourly, "_DAYS_AT_ONCE", 4)
        quick = [outcome(seed) for seed in range(60)]
    monkeypatch.setattr(text, "_split_at_once", lambda *_: None)
    monkeypatch.setattr(table, "_are_regular", lambda *_: False)
    monkeypatch.setattr(date_column, "_plain_dates", lambda _: None)
    monkeypatch.setattr(date_column, "halves", lambda texts: (list(texts), *[np.arange(len(texts))] * 2))
    for seed, found in enumerate(quick):
        assert found == outcome(seed), seed
    assert 15 < sum(isinstance(days, dict) for days, _ in quick) < 55


def test_the_halves_of_a_stamp_say_what_the_whole_does():
    chance, cells = random.Random(1), []
    for spelling in STAMPS * 30:
        letters = list((datetime(1990, 1, 1) + timedelta(hours=chance.uniform(0, 3e5))).strftime(spelling))
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(letters))
            letters[at : at + chance.randrange(2)] = chance.choice(["", *"0 ,.:-+/TZ_\n\x00", "pm"])
        # Of one shape, with digits that often make no day or no time.
        cells += [
            "".join(chance.choice("001259" + it * 20) if it.isdigit() else it for it in letters) for _ in range(12)
        ]
    texts = collected(cells).texts
    stamps, days, times = halves(texts)
    for whole, day, time in zip(texts, days, times, strict=True):
        of_day, of_time = parse_stamp(stamps[day]), parse_stamp(stamps[time])
        assert parse_stamp(whole) == (of_day and of_day._replace(minute=of_time.minute, zone=of_time.zone)), whole
    assert np.mean(days != times) > 0.25


@pytest.mark.parametrize("hashed", [hash, len])
def test_a_column_gives_its_cells_back_even_if_their_hashes_collide(monkeypatch, hashed):
    monkeypatch.setattr(column, "_MOST_LOOKED_UP", 5)
    monkeypatch.setattr(column, "hash", hashed, raising=False)
    cells = random.Random(1).choices([*map(str, range(40)), "", "é", "\ud800", "1\x00"], k=300)
    found = collected(cells)
    assert [found.at(row) for row in range(len(cells))] == cells
    assert hashed is len or list(found.texts) == list(dict.fromkeys(cells))


@pytest.mark.parametrize("before", [0, 700])
def test_the_longest_line_is_read_and_a_longer_one_is_named(read, before):
    def file(length):
        return "date,tavg (C),note\n" + "\n" * before + "2020-01-15,3,".ljust(length, "x") + "\n"

    assert read(file(MAX_LINE_CHARACTERS - 1))[0] == {"2020-01-15": (None, None, 3)}
    assert f"Line {before + 2} is longer" in refusal(read, file(MAX_LINE_CHARACTERS)).detail
