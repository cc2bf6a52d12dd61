"""Finds degreedesk's package `app`, a name that many other projects use too.

This module stands alone, under a name of its own, so that it still runs when `app` is someone else's. It imports the
standard library late, since PYTHONPATH can hide that as well.
"""

import os
import sys

_ROOT = os.path.dirname(os.path.realpath(__file__))
_APP = os.path.join(_ROOT, "app")


def main() -> None:
    """The `degreedesk` command."""
    _search_pythonpath_last()
    if damage := _overwritten():
        sys.exit(f"degreedesk: {damage}")
    _load_own_app()
    from app import cli

    cli.main()


def require_own_app() -> None:
    """For `import degreedesk`. Taking the name, as the command does, would break the program that has its own `app`."""
    from importlib.util import find_spec

    if damage := _overwritten():
        raise ImportError(damage)
    spec = getattr(sys.modules["app"], "__spec__", None) if "app" in sys.modules else find_spec("app")
    places = [*(spec.submodule_search_locations or [spec.origin or "a built-in module"])] if spec else ["this program"]
    if not (os.path.isdir(places[0]) and os.path.samefile(places[0], _APP)):
        raise ImportError(
            f"Another `app`, in {places[0]}, hides degreedesk's package of that name, in {_APP}. Rename the other, or "
            "start Python in another folder and without it on PYTHONPATH. A program that needs its own `app` can use "
            "degreedesk over HTTP: the `degreedesk` command is not affected."
        )


def _search_pythonpath_last() -> None:
    """After the standard library and our dependencies. It stays, since some of those may be installed there."""
    given = {os.path.realpath(entry) for entry in os.environ.get("PYTHONPATH", _ROOT).split(os.pathsep)} - {_ROOT}
    sys.path.sort(key=lambda entry: os.path.realpath(entry) in given)


def _load_own_app() -> None:
    from importlib.machinery import PathFinder
    from importlib.util import module_from_spec

    spec = PathFinder.find_spec("app", [_ROOT])
    assert spec is not None and spec.loader is not None
    sys.modules["app"] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


def _overwritten() -> str | None:
    """What to say if the modules at the top of `app`, which any rival of that name replaces, are not as installed."""
    import csv
    import re
    from importlib.metadata import distributions

    installed = next(iter(distributions(name="degreedesk", path=[_ROOT])), None)
    record = csv.reader(((installed and installed.read_text("RECORD")) or "").splitlines())
    ours = [(name, digest) for name, digest, *_ in filter(None, record) if name.endswith(".py")]
    at_top = [(name, digest) for name, digest in ours if re.fullmatch(r"app/\w+(/__init__)?\.py", name)]
    lost = [name for name, digest in at_top if not _is_intact(name, digest)]
    if not lost and os.path.isfile(os.path.join(_APP, "cli.py")):
        return None
    return (
        f"Another package called `app` has overwritten or removed degreedesk's files in {_ROOT}: "
        f"{', '.join(lost) or 'app/cli.py'}. The two cannot share an environment. Install degreedesk again in one of "
        "its own: with `pipx install` or `uv tool install` for the command, or in a new virtual environment."
    )


def _is_intact(name: str, digest: str) -> bool:
    import base64
    import hashlib

    path = os.path.join(_ROOT, name)
    # Python takes a package `app/settings/` before our `app/settings.py`.
    if not os.path.isfile(path) or os.path.isfile(os.path.join(path.removesuffix(".py"), "__init__.py")):
        return False
    algorithm, _, expected = digest.partition("=")
    if not expected:
        return True
    with open(path, "rb") as file:
        return base64.urlsafe_b64encode(hashlib.file_digest(file, algorithm).digest()).decode().rstrip("=") == expected
