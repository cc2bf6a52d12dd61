"""Time and memory to store or refuse large station files over HTTP: python -m benchmarks.uploads [WORD...] (Linux).

With words, only the files whose names have one of them.
"""

import gzip
import os
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.large_files import READ, REFUSED
from benchmarks.processes import Cluster, megabytes
from benchmarks.report import table

FILES = Path(__file__).resolve().parents[2] / "shared/stations/files"
REAL = {
    "DWD, 77 years": ("dwd-kl-daily/produkt_klima_tag_19480101_20241231_00433.txt", {}),
    "Workbook, 80 years": ("xlsx-user-saved/Dublin4R.xlsx", {}),
    "Météo-France, 58 MB": (
        "meteofrance-quot/Q_75_previous-1950-2024_RR-T-Vent.csv.gz",
        {"source_station": "75114001"},
    ),
}
HEADER = ["File", "MB", "Status", "CPU seconds", "Times a plain split", "Peak above idle, MB", "Slowest /healthz, ms"]


def split_seconds(data: bytes) -> float:
    """The baseline: unpacking the file and splitting it into cells, in plain Python."""
    start = time.process_time()
    for line in (gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data).splitlines():
        line.replace(b";", b",").split(b",")
    return time.process_time() - start


def _cpu_seconds(process: Path) -> float:
    user, system = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def _row(name: str, data: bytes, query: dict[str, str]) -> list[str]:
    """On a new server, so that no file finds memory that another has left."""
    with tempfile.TemporaryDirectory() as folder, Cluster(f"sqlite:///{folder}/bench.db", Path(folder)) as cluster:
        server = cluster.server("--no-worker")
        with server.client() as client, ThreadPoolExecutor(1) as pool:
            url = client.post("/v1/stations", json={"name": name}).headers["Location"]
            process = Path(f"/proc/{server.popen.pid}")
            (process / "clear_refs").write_text("5")  # forgets the peak of the start
            idle, before, waits = megabytes(process, "VmRSS"), _cpu_seconds(process), [0.0]
            upload = pool.submit(client.post, f"{url}/observations", params=query, content=data, timeout=600)
            while not upload.done():
                waits.append(client.get("/healthz").elapsed.total_seconds())
                time.sleep(0.1)
            seconds, peak = _cpu_seconds(process) - before, megabytes(process, "VmHWM") - idle
    answer = upload.result()
    if answer.is_server_error or answer.is_success == (name in REFUSED):
        raise RuntimeError(f"{name}: {answer.status_code} {answer.text[:500]}")
    is_table = answer.is_success and not data.startswith((b"PK", b"{"))
    ratio = f"{seconds / split_seconds(data):.0f}" if is_table else ""
    figures = f"{seconds:.1f}", ratio, f"{peak:.0f}", f"{1000 * max(waits):.0f}"
    return [name, f"{len(data) / 1e6:.0f}", str(answer.status_code), *figures]


def main() -> None:
    cases: dict[str, tuple[Callable[[], bytes], dict[str, str]]] = {
        **{name: ((FILES / path).read_bytes, query) for name, (path, query) in REAL.items()},
        **{name: (make, {"utc_offset": "1"}) for name, make in READ.items()},
        **{name: (make, {}) for name, make in REFUSED.items()},
    }
    chosen = [name for name in cases if any(word in name for word in sys.argv[1:] or [""])]
    table(HEADER, (_row(name, cases[name][0](), cases[name][1]) for name in chosen))


if __name__ == "__main__":
    main()
