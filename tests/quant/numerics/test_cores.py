import multiprocessing
import os
import threading

import pytest

from degreedesk.quant.numerics import threads
from degreedesk.quant.numerics.cores import usable_cores


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 8),
        ("0::/pod/box", {"pod/cpu.max": "300000 100000", "pod/box/cpu.max": "max 100000"}, 3),
        ("2:cpu,cpuacct:/docker/a\n1:memory:/", {"cpu/cpu.cfs_quota_us": "400", "cpu/cpu.cfs_period_us": "100"}, 4),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 8),
        (None, {}, 8),
    ],
)
def test_a_quota_counts_as_fewer_cores(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


def test_a_forked_process_has_helpers_of_its_own():
    def meet():
        both = threading.Barrier(2, timeout=20)
        threads.share_out(lambda _: both.wait(), [1, 2])

    before = threads.thread_count()
    threads.set_threads(2)
    try:
        meet()
        child = multiprocessing.get_context("fork").Process(target=meet)
        child.start()
        child.join()
    finally:
        threads.set_threads(before)
    assert child.exitcode == 0
