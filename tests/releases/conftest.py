"""A test that asks for `release` runs once for every release that has a folder in ../shared/releases."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.conftest import SHARED

FOLDERS = sorted(path for path in (SHARED / "releases").glob("*") if path.is_dir())


@dataclass(frozen=True)
class Release:
    folder: Path

    def read(self, name):
        data = (self.folder / name).read_bytes()
        return gzip.decompress(data) if name.endswith(".gz") else data

    def json(self, name):
        return json.loads(self.read(name))

    def file(self, name):
        if not (self.folder / name).exists():
            pytest.skip(f"the release offered no {name}")
        return self.folder / name


@pytest.fixture(scope="module", params=FOLDERS or [None], ids=lambda folder: folder and folder.name)
def release(request, require):
    return Release(require(request.param, "the releases are not at ../shared/releases"))
