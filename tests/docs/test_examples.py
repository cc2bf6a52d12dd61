"""docs/api.md, run as it is written against a real server."""

import json
import os
import re
import shutil
import subprocess

from benchmarks.processes import ROOT, Cluster


def test_every_command_of_the_walkthrough_succeeds(empty_database, require, tmp_path):
    require(shutil.which("curl") and shutil.which("bash"), "the walk-through needs curl and bash")
    script = "\n".join(re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/api.md").read_text(), re.DOTALL | re.MULTILINE))
    with empty_database() as url, Cluster(url, tmp_path) as cluster:
        environment = os.environ | {"API": cluster.server("--demo").url.rstrip("/"), "no_proxy": "*"}
        command = ["bash", "-euo", "pipefail", "-c", script]
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=180)
    assert run.returncode == 0, run.stdout + run.stderr
    # A field that the page names and the answer lacks would print as None.
    assert "None" not in run.stdout.splitlines(), run.stdout
    quote, job, replay, error = (
        json.loads((tmp_path / f"{name}.json").read_text()) for name in ("quote", "job-quote", "replay", "error")
    )
    assert quote["expected_payoff"] == job["expected_payoff"] == replay["expected_payoff"] > 0
    assert quote["id"] in (tmp_path / "quotes.csv").read_text(encoding="utf-8")
    assert error["code"] == "fft_not_exact"
