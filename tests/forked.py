"""Servers and workers that are forked with their imports done, which are most of a start.

They run the real command from its `main` on. The walk-through and the install checks start it from nothing.
"""

import multiprocessing
import os
import runpy
import sys

import pytest

from benchmarks import processes
from degreedesk.cli.demo import FITTED_TO
from degreedesk.cli.startup import prepare_database, prepare_demo
from degreedesk.service.settings import Settings
from tests.clock import set_today

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.preloaded"])


class Cluster(processes.Cluster):
    _today = None

    def with_dated_demo(self, today=None):
        """Installs the demo as it stood when its sets were fitted, so that a test's work is the same on any day.

        `today` sets the clock of the processes that are started afterwards.
        """
        self._today = today
        settings = Settings(database_url=self._settings["database_url"])
        prepare_database(settings)
        prepare_demo(settings, FITTED_TO)
        return self

    def _launch(self, command, environment, log):
        log.touch()
        return _Fork(command, environment, log, self._today)


class _Fork:
    """As much of a `Popen` as the tests use."""

    def __init__(self, command, environment, log, today):
        self._process = _FORKS.Process(target=_run, args=(command, environment, log, today))
        self._process.start()
        self.args, self.pid = command, self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.returncode

    def send_signal(self, number):
        os.kill(self.pid, number)

    def kill(self):
        self._process.kill()


def _run(command, environment, log, today):
    if today:
        set_today(pytest.MonkeyPatch(), today)
    os.chdir(processes.ROOT)
    os.environ.clear()
    os.environ.update(environment)
    with log.open("a") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    sys.argv = command
    runpy.run_module(command[0], run_name="__main__", alter_sys=True)
