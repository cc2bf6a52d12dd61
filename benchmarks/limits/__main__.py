"""python -m benchmarks.limits [--only PATTERN] [--job-seconds N], on one process with its worker. It needs Linux.

The requests follow each other on one server, so what an earlier one leaves in memory counts against the next.
"""

import argparse
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import httpx2

from benchmarks.limits.cases import Case, cases
from benchmarks.limits.data import store_all
from benchmarks.processes import Cluster, Process, finished, megabytes
from benchmarks.report import table
from degreedesk.cli.migrate import migrate
from degreedesk.service.db import create_engine, create_sessions

HEAVY, OTHER = "the-key-of-the-heavy-client", "the-key-of-another-client"
MOST_MEGABYTES, REFUSAL_SECONDS, OTHERS_SECONDS = 1000, 1, 2


def client_of(server: Process, key: str) -> httpx2.Client:
    return httpx2.Client(base_url=server.url, headers={"Authorization": f"Bearer {key}"}, timeout=600, trust_env=False)


def send(client: httpx2.Client, path: str, body: object) -> httpx2.Response:
    if body is None:
        return client.get(path)
    return client.post(path, content=body) if isinstance(body, bytes) else client.post(path, json=body)


def to_the_end(client: httpx2.Client, case: Case, job_seconds: float) -> tuple[str, float]:
    """The status, with its job's, and the seconds to the answer. A job that takes too long is cancelled."""
    response = send(client, case.path, case.body)
    status = str(response.status_code)
    if response.status_code == 202:
        try:
            job = finished(client, response.headers["Location"], job_seconds, pause=0.5)
        except TimeoutError:
            job = client.post(response.headers["Location"] + "/cancel").json()
        status += f", {job['error']['code'] if job.get('error') else job['status']}"
    return status, response.elapsed.total_seconds()


def measured(server: Process, case: Case, job_seconds: float, failures: list[str]) -> list[str]:
    process, waits = Path(f"/proc/{server.popen.pid}"), []
    (process / "clear_refs").write_text("5")  # the peak starts again
    with client_of(server, HEAVY) as heavy, client_of(server, OTHER) as other, ThreadPoolExecutor(case.copies) as pool:
        started, sent = (
            time.perf_counter(),
            [pool.submit(to_the_end, heavy, case, job_seconds) for _ in range(case.copies)],
        )
        while wait(sent, 0.2).not_done or not waits:
            waits.append(other.get("/v1/books").raise_for_status().elapsed.total_seconds())
        statuses, seconds = zip(*(each.result() for each in sent), strict=True)
        whole, peak, refused = time.perf_counter() - started, megabytes(process, "VmHWM"), ""
        if case.past is not None:
            past = send(heavy, case.past, None) if isinstance(case.past, str) else send(heavy, case.path, case.past)
            refused = f"{past.status_code} in {past.elapsed.total_seconds():.2f} s"
            if not past.is_client_error or past.elapsed.total_seconds() > REFUSAL_SECONDS:
                failures.append(case.name)
    if peak > MOST_MEGABYTES or max(waits) > OTHERS_SECONDS or re.search("500|internal|lost", "".join(statuses)):
        failures.append(case.name)
    name = case.name + f", {case.copies} at once" * (case.copies > 1)
    times = [f"{min(seconds):.1f} s", f"{whole:.1f} s"]
    return [name, " and ".join(sorted(set(statuses))), *times, f"{peak:.0f} MB", f"{max(waits):.2f} s", refused]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the requests whose names match this")
    parser.add_argument("--job-seconds", type=float, default=1800, help="after which a job is cancelled")
    options, failures = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        migrate(engine := create_engine(url := f"sqlite:///{folder}/limits.db"))
        with create_sessions(engine).begin() as session:
            stored = store_all(session)
        with Cluster(url, Path(folder), api_keys=f"{HEAVY},{OTHER}") as cluster:
            server = cluster.server()
            chosen = (case for case in cases(stored, client_of(server, HEAVY)) if re.search(options.only, case.name))
            header = ["Request", "Status", "First answer", "All done", "Peak", "Another key's GET", "Past the limit"]
            table(header, (measured(server, case, options.job_seconds, failures) for case in chosen))
    sys.exit(f"Beyond the targets: {'; '.join(failures)}" if failures else None)


if __name__ == "__main__":
    main()
