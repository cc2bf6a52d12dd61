"""The API keys: those of DEGREEDESK_API_KEYS, and those of a file that may change while the server runs."""

import hashlib
import io
import logging
import re
from dataclasses import dataclass
from pathlib import Path
from time import monotonic

from degreedesk.errors import StartError
from degreedesk.service.settings import KEY_PATTERN, MIB, Settings

log = logging.getLogger(__name__)

MAX_NAME_LENGTH = 64
_MAX_FILE_BYTES = MIB
_SAFE_LENGTH = 20
_FRESH_SECONDS = 1
_FILE = "DEGREEDESK_API_KEYS_FILE"


@dataclass(frozen=True)
class Key:
    digest: bytes
    name: str
    may_write: bool


class KeyRing:
    """Keys are looked up by digest, so the time that takes says nothing of any key."""

    def __init__(self, settings: Settings) -> None:
        self._path = settings.api_keys_file
        self._unnamed: dict[bytes, Key] = {}
        self._named: dict[bytes, Key] = {}
        # The file as last read, or why it could not be.
        self._content: bytes | str | None = None
        self._read_at = 0.0
        for number, secret in enumerate(settings.api_keys, 1):
            key = secret.get_secret_value()
            _warn_if_short(key, f"number {number} of DEGREEDESK_API_KEYS")
            self._unnamed[_digest(key)] = Key(_digest(key), _made_up_name(key), may_write=True)
        if self._path and (faults := self._load(self._path)):
            raise StartError(f"{_FILE}: {'; '.join(faults[:5])}.")

    def find(self, key: str) -> Key | None:
        digest = _digest(key)
        known = digest in self._named or digest in self._unnamed
        # An unknown key may be a new one, or the file may have been read while it was half written.
        if self._path and (not known or monotonic() > self._read_at + _FRESH_SECONDS):
            for fault in self._load(self._path)[:5]:
                log.error("%s: %s. Only the keys on sound lines are accepted", _FILE, fault)
        return self._named.get(digest) or self._unnamed.get(digest)

    def _load(self, path: Path) -> list[str]:
        """The faults, if the file has changed. No key outlives its line: the edit may have been meant to revoke it."""
        content, self._read_at = _read(path), monotonic()
        if content == self._content:
            return []
        self._content = content
        self._named, faults = ({}, [content]) if isinstance(content, str) else _parse(content)
        log.info("read the file of API keys", extra={"keys": len(self._named)})
        for digest in self._named.keys() & self._unnamed.keys():
            name = self._named[digest].name
            log.warning("the key of %s is in DEGREEDESK_API_KEYS too, so deleting its line will not revoke it", name)
        return faults if faults or self._named or self._unnamed else ["the file holds no key. Add a line NAME ROLE KEY"]


def _read(path: Path) -> bytes | str:
    try:
        # Opening a pipe would block.
        if not path.is_file():
            return "there is no such file"
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        return f"the file cannot be read ({error.strerror})"
    return content if len(content) <= _MAX_FILE_BYTES else f"the file is over {_MAX_FILE_BYTES:,} bytes"


def _parse(content: bytes) -> tuple[dict[bytes, Key], list[str]]:
    """A fault quotes no part of its line, since the key may be in the wrong column."""
    keys: dict[bytes, Key] = {}
    first_lines: dict[bytes, int] = {}
    faults = []
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", "surrogateescape"), 1):
        fields = line.split()
        if not fields or fields[0].startswith("#"):
            continue
        if fault := _fault(fields):
            faults.append(f"line {number} {fault}")
            continue
        name, role, key = fields[:3]
        digest = _digest(key)
        if first_lines.setdefault(digest, number) == number:
            _warn_if_short(key, f"on line {number} of {_FILE}")
            keys[digest] = Key(digest, name, may_write=role == "write")
        else:
            faults.append(f"line {number} repeats the key of line {first_lines[digest]}")
            keys.pop(digest, None)
    return keys, faults


def _fault(fields: list[str]) -> str | None:
    if len(fields) < 3 or (len(fields) > 3 and not fields[3].startswith("#")):
        return "is not NAME ROLE KEY"
    name, role, key = fields[:3]
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        return f"needs a name of at most {MAX_NAME_LENGTH} printable characters, in UTF-8"
    if role not in ("read", "write"):
        return "has a role that is neither read nor write"
    return None if re.fullmatch(KEY_PATTERN, key) else "has a key that is not ASCII"


def _warn_if_short(key: str, where: str) -> None:
    if len(key) < _SAFE_LENGTH:
        log.warning("the key %s is short: use %d characters or more, as from openssl rand -hex 24", where, _SAFE_LENGTH)


def _made_up_name(key: str) -> str:
    # Other clients see the name, so it must be slow to test guesses at the key against it.
    return "key-" + hashlib.pbkdf2_hmac("sha256", key.encode(), b"degreedesk", 50_000, 4).hex()


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()
