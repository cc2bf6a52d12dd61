"""Time and memory to store large station files over HTTP: python -m benchmarks.uploads (Linux)."""

import gzip
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.processes import Cluster
from benchmarks.report import table

FILES = Path(__file__).resolve().parents[2] / "shared/stations/files"
CASES = {
    "DWD, 77 years": ("dwd-kl-daily/produkt_klima_tag_19480101_20241231_00433.txt", {}),
    "Workbook, 80 years": ("xlsx-user-saved/Dublin4R.xlsx", {}),
    "Météo-France, 58 MB": (
        "meteofrance-quot/Q_75_previous-1950-2024_RR-T-Vent.csv.gz",
        {"source_station": "75114001"},
    ),
}


def split_seconds(data: bytes) -> float:
    """The baseline: unpacking the file and splitting it into cells, in plain Python."""
    start = time.perf_counter()
    for line in (gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data).splitlines():
        line.split(b";")
    return time.perf_counter() - start


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder, Cluster(f"sqlite:///{folder}/bench.db", Path(folder)) as cluster:
        server = cluster.server("--no-worker")
        with server.client() as client, ThreadPoolExecutor(1) as pool:
            for name, (path, query) in CASES.items():
                data = (FILES / path).read_bytes()
                url = client.post("/v1/stations", json={"name": name}).headers["Location"]
                start, waits = time.perf_counter(), [0.0]
                upload = pool.submit(client.post, f"{url}/observations", params=query, content=data)
                while not upload.done():
                    waits.append(client.get("/healthz").elapsed.total_seconds())
                    time.sleep(0.02)
                seconds = time.perf_counter() - start
                upload.result().raise_for_status()
                status = Path(f"/proc/{server.popen.pid}/status").read_text()
                peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024
                ratio = "" if path.endswith(".xlsx") else f"{seconds / split_seconds(data):.0f}"
                rows.append([name, f"{seconds:.2f}", ratio, f"{peak:.0f}", f"{1000 * max(waits):.0f}"])
    table(["File", "Seconds", "Times a plain split", "Server's peak so far, MB", "Slowest /healthz, ms"], rows)


if __name__ == "__main__":
    main()
