"""Keeps the import paths of earlier releases working. `table.py` says where each name has gone."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from app.moved.table import MOVED


class _MovedModule(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        """A patch takes effect where the name now lives."""
        if name in vars(self) and not name.startswith("__"):
            setattr(*_home(self.__name__, name), value)
        super().__setattr__(name, value)


def _home(module: str, name: str) -> tuple[ModuleType, str]:
    new_module, new_name = MOVED.get(f"{module}:{name}", f"{MOVED[module]}:{name}").split(":")
    return import_module(new_module), new_name


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(old.startswith(f"{name}.") for old in MOVED))

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        kept = [name for name in vars(import_module(MOVED[old])) if not name.startswith("__")]
        renamed = [row.partition(":")[2] for row in MOVED if row.startswith(f"{old}:")]
        # A package's submodules have rows of their own.
        names = [name for name in (*kept, *renamed) if f"{old}.{name}" not in MOVED]
        vars(module).update({name: getattr(*_home(old, name)) for name in names})


def install() -> None:
    # First, because an upgrade leaves the caches of old packages behind, in folders that Python takes for packages.
    sys.meta_path.insert(0, _Finder())
