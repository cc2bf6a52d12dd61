"""A real browser, and a real server that asks for an API key and sits under a proxy's prefix."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.processes import ROOT
from tests.forked import Cluster
from tests.service.web.desk import KEY, READ_KEY, TODAY, Desk

PREFIX = "/risk/desk"
AXE = ROOT / "tests/node_modules/axe-core/axe.min.js"
# Only `new Date()`, since the libraries' timers need a clock that runs.
ON_TODAY = f"Date = class extends Date {{ constructor(...at) {{ super(...(at.length ? at : ['{TODAY}T12:00'])) }} }}"


@pytest.fixture(scope="module")
def signed_in(require, compiled_kernels, empty_database, tmp_path_factory):
    """One tab for all the tests of a file, which keeps the key and the compiled scripts."""
    found = map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))  # the lightest first
    chromium = require(next(filter(None, found), None), "Chromium is not on the PATH")
    require(AXE.is_file(), "axe-core is not installed: `make test-all` does that where there is npm")
    folder = tmp_path_factory.mktemp("desk")
    (folder / "keys").write_text(f"underwriting write {KEY}\naudit read {READ_KEY}\n")
    with (
        empty_database() as url,
        Cluster(url, folder, api_keys_file=str(folder / "keys"), root_path=PREFIX) as cluster,
        sync_playwright() as playwright,
    ):
        server = cluster.with_dated_demo(TODAY).server()
        expect.set_options(timeout=30_000)
        page = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"]).new_page()
        page.add_init_script(ON_TODAY)
        with server.client() as api:
            api.headers["Authorization"] = f"Bearer {KEY}"
            desk = Desk(page, server.url, api, AXE.read_text())
            desk.open("/desk/quotes")
            page.get_by_label("API key for this service").fill(KEY)
            desk.go("Use key", "button")
            yield desk


@pytest.fixture
def desk(signed_in):
    page, faults = signed_in.page, []
    listeners = {
        "console": lambda message: "Content Security Policy" in message.text and faults.append(message.text),
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: request.url.startswith(signed_in.root) or faults.append(request.url),
    }
    page.evaluate(
        "for (const name of Object.keys(sessionStorage)) if (!name.endsWith('key')) delete sessionStorage[name]"
    )
    for event, listener in listeners.items():
        page.on(event, listener)
    yield signed_in
    page.unroute_all(behavior="ignoreErrors")
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert not faults
