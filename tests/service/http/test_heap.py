import pytest

from degreedesk.service.http import heap
from degreedesk.service.stations.service import load_snapshot
from tests.service.quotes.steps import new_station, upload_days


@pytest.mark.parametrize(("roomy_bytes", "is_kept"), [(float("inf"), True), (0, False)])
def test_caches_are_emptied_only_in_a_process_that_has_grown(client, session, monkeypatch, roomy_bytes, is_kept):
    station = upload_days(client, new_station(client), "2018-12-01", [3, 4])
    before = load_snapshot(session, station)
    monkeypatch.setattr(heap, "_ROOMY_BYTES", roomy_bytes)
    heap.give_memory_back()
    assert (load_snapshot(session, station) is before) == is_kept
