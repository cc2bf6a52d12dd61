"""Real servers and workers on loopback, for the benchmarks and the process tests."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import httpx2

T = TypeVar("T")
ROOT = Path(__file__).resolve().parent.parent


def wait_for(condition: Callable[[], T | None], seconds: float = 120, pause: float = 0.05) -> T:
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {seconds} s")
        time.sleep(pause)
    return value


def finished(client: httpx2.Client, job_url: str, seconds: float = 120, pause: float = 0.05) -> dict[str, Any]:
    """The job, once it has ended."""
    return wait_for(lambda: (job := client.get(job_url).json())["finished_at"] and job, seconds, pause)


class Process:
    def __init__(self, popen: subprocess.Popen[bytes], log: Path) -> None:
        self.popen, self._log = popen, log

    @property
    def output(self) -> str:
        return self._log.read_text()

    def wait_for_output(self, pattern: str) -> re.Match[str]:
        def found() -> re.Match[str] | None:
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.output)
            if ended and not match:
                raise RuntimeError(f"the process ended:\n{self.output}")
            return match

        # A first start compiles the kernels.
        return wait_for(found, 600)

    @property
    def url(self) -> str:
        """A server's address, once it is ready."""
        return self.wait_for_output(r"is ready at (\S+)\n")[1]

    def client(self) -> httpx2.Client:
        return httpx2.Client(base_url=self.url, timeout=60, trust_env=False)

    def logged(self, message: str) -> list[dict[str, Any]]:
        """The whole lines of the log whose message matches."""
        lines = map(json.loads, re.findall(r'^\{"time".*\}$', self.output, re.MULTILINE))
        return [line for line in lines if re.fullmatch(message, line["message"])]

    def children(self) -> dict[str, int]:
        """By name, the id of the latest process that a server started for each task."""
        return {line["message"].removesuffix(" started"): line["pid"] for line in self.logged(".*process.* started")}

    def working(self) -> "Process":
        self.wait_for_output("worker started")
        return self

    def kill(self) -> None:
        self.popen.kill()
        self.popen.wait()


class Cluster:
    """Processes on one database, all killed on leaving the `with`. Keywords are settings."""

    def __init__(self, database_url: str, logs: Path, module: str = "degreedesk", **settings: object) -> None:
        self._settings = {"database_url": database_url} | settings
        self._logs = logs
        self._module = module
        self.processes: list[Process] = []

    def server(self, *options: str, **settings: object) -> Process:
        return self.start("serve", "--port", "0", *options, **settings)

    def worker(self, **settings: object) -> Process:
        return self.start("worker", **settings)

    def start(self, *arguments: str, **settings: object) -> Process:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("DEGREEDESK_")}
        environment |= {f"DEGREEDESK_{name.upper()}": str(value) for name, value in (self._settings | settings).items()}
        log = self._logs / f"{len(self.processes)}-{arguments[0]}.log"
        self.processes.append(Process(self._launch([self._module, *arguments], environment, log), log))
        return self.processes[-1]

    def _launch(self, command: list[str], environment: dict[str, str], log: Path) -> subprocess.Popen[bytes]:
        with log.open("w") as output:
            python = [sys.executable, "-m", *command]
            return subprocess.Popen(python, env=environment, cwd=ROOT, stdout=output, stderr=output)

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            process.kill()


def post(client: httpx2.Client, path: str, **content: Any) -> dict[str, Any]:
    return client.post(path, **content).raise_for_status().json()


def megabytes(process: Path, field: str) -> float:
    """`process` is its folder in /proc, and `field` a line of its status, such as VmHWM for the peak."""
    return int(re.findall(rf"{field}:\s*(\d+)", (process / "status").read_text())[0]) * 1024 / 1e6
