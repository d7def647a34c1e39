"""Decorators for numba kernels, with an on-disk cache that parallel jobs can share.

The cache lives outside the package, which may be read-only. Its folder is named after the code that
a kernel imports, because numba itself watches only the kernel's own file. A file lock lets one
process compile while the others wait and then load the result.

That, and two compiler options, reach into numba's private parts. Where a version lacks them, its own cache
and defaults serve, which is slower but gives the same results.
"""

import inspect
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import FileLock

from mcslib.sources import code_digest

F = TypeVar("F", bound=Callable[..., Any])

_LOCK_SECONDS = 300


def _known(**options: bool) -> dict[str, bool]:
    """Those of numba's private options that this version has."""
    known = getattr(getattr(getattr(numba, "core", None), "cpu", None), "CPUTargetOptions", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


_OPTIONS = {"nogil": True, "error_model": "numpy", **_known(no_cfunc_wrapper=True)}
_CALLED = _OPTIONS | _known(no_cpython_wrapper=True)
_BARE = _CALLED | _known(_nrt=False)


@cache
def _quick_cache() -> Any:
    """A cache that loads machine code without first importing numba's whole compiler, a third of the start-up."""
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class QuickCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                rtsys.initialize(context)
                return self._load_overload(signature, context)
            except OSError:
                return None
            except (AttributeError, TypeError):
                return super().load_overload(signature, context)

    return QuickCache


@cache
def _cache_root() -> Path | None:
    chosen = os.environ.get("MCSLIB_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    with suppress(OSError):
        root = Path(chosen or platformdirs.user_cache_dir("mcslib")).absolute()
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
        return root
    return None


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where there is a writable folder."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    root = _cache_root()
    if root is None or numba.config.DISABLE_JIT:
        return cast(F, dispatcher)
    source = Path(inspect.getfile(function))
    checked = "-checked" if numba.config.BOUNDSCHECK else ""
    folder = root / f"{source.stem}-{code_digest(source, data=False)}{checked}"
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher._cache.disable()
        dispatcher._cache = _quick_cache()(function)
    except (ImportError, AttributeError, TypeError):
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous
    compile_unlocked = dispatcher.compile

    def compile_locked(signature: Any) -> Any:
        lock = FileLock(folder / f"{function.__name__}.lock")
        try:
            lock.acquire(timeout=_LOCK_SECONDS)
        except (OSError, NotImplementedError):  # No locks on this file system: stay out of the cache.
            dispatcher._cache.disable()
        try:
            return compile_unlocked(signature)
        finally:
            lock.release()

    dispatcher.compile = compile_locked
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """Compile a function that only kernels call. It cannot allocate, and pays for no reference counts."""
    return cast(F, numba.njit(**_BARE)(function))


def inline(function: F) -> F:
    """As `inner`, and always inlined into its caller."""
    return cast(F, numba.njit(forceinline=True, **_BARE)(function))


def allocating(function: F) -> F:
    """Compile a function that only kernels call, and that may make arrays."""
    return cast(F, numba.njit(**_CALLED)(function))
