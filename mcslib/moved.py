"""Names that a release had in another module. Programs that import them from there keep working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_MODULES = {
    "mcslib.estimators.filter": "mcslib.estimators.kalman.filter",
    "mcslib.tuning.kalman": "mcslib.estimators.kalman.tuning",
    "mcslib.tuning.minimise": "mcslib.minimise",
}


def forward(old: str, *homes: str) -> Any:
    """A ``__getattr__`` for the module `old`, which finds a public name in one of the modules `homes`."""

    def find(name: str) -> Any:
        is_ours = name.startswith("_") or ("__path__" in vars(sys.modules[old]) and find_spec(f"{old}.{name}"))
        for home in () if is_ours else homes:
            if hasattr(module := import_module(home), name):
                return getattr(module, name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MODULES[module.__name__])


def install() -> None:
    """Let the modules' former names be imported."""
    sys.meta_path.append(_Finder())
