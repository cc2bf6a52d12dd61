"""The kernels' cache, in real processes. Root may write anywhere, so the faults are made without permissions."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

KERNELS = """
from degreedesk.quant.numerics.compiled import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def triple(x):
    return 3 * x
"""
USE = """
from small import double, triple
stats = [each.__wrapped__.stats for each in (double, triple)]
print(double(2), triple(2), "loaded" if all(each.cache_hits for each in stats) else "compiled")
"""
# What Python sees of a read-only mount, beneath the folder in READ_ONLY.
MOUNT = """
import errno, os, sys

def refuse(event, arguments):
    writes = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if writes and str(arguments[0]).startswith(os.environ["READ_ONLY"]):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

sys.addaudithook(refuse)
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
WARNING = "the kernels cannot be cached"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "small.py").write_text(KERNELS)

    def start(*code, read_only="/nowhere"):
        environment = os.environ | {
            "PYTHONPATH": str(tmp_path),
            "PYTHONDONTWRITEBYTECODE": "1",
            "NUMBA_CACHE_DIR": str(tmp_path / "kernels"),
            "XDG_CACHE_HOME": str(tmp_path / "home"),
            "READ_ONLY": str(read_only),
        }
        command = [sys.executable, "-c", "\n".join([MOUNT, *code])]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr.count(WARNING)

    return start


def test_with_nowhere_to_write_kernels_are_compiled_and_it_is_said_once(run):
    assert run(USE, read_only="/") == ("4 6 compiled", 1)


def test_the_command_and_the_import_start_with_nowhere_to_write(run):
    migrate = "from degreedesk import quote; from degreedesk.cli.main import main; sys.argv[1:] = ['migrate']; main()"
    assert run(migrate, read_only="/") == ("The database is up to date.", 0)


def test_a_read_only_cache_is_used_even_if_another_could_be_written(run, tmp_path):
    assert run(USE) == ("4 6 compiled", 0)
    assert run(USE, read_only=tmp_path / "kernels") == ("4 6 loaded", 0)


def test_what_a_read_only_cache_lacks_is_kept_in_the_next_place(run, tmp_path):
    assert [run(USE, read_only=tmp_path / "kernels") for _ in range(2)] == [("4 6 compiled", 0), ("4 6 loaded", 0)]


def test_a_full_disk_and_a_file_cut_short_fail_no_start(run, tmp_path):
    assert run(FULL_DISK, USE) == ("4 6 compiled", 1)
    first, _ = (tmp_path / "kernels").rglob("*.nbi")
    first.write_bytes(first.read_bytes()[:40])
    assert run(USE) == ("4 6 compiled", 1)
