"""What every job shares: a log, and short errors."""

import os
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mcslib.errors import McsError, McsWarning
from mcslib.files import PathLike


def _peak_memory() -> str:
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((f", peak memory {int(line.split()[1]) // 1024} MB" for line in lines if line.startswith("VmHWM")), "")


@contextmanager
def logged(path: PathLike) -> Iterator[None]:
    """Send a job's output to its log. Warnings and errors for the user also reach the terminal, without a traceback."""
    began = time.perf_counter()
    with (
        open(path, "w", encoding="utf-8", errors="backslashreplace") as log,
        warnings.catch_warnings(record=True) as caught,
    ):
        os.dup2(log.fileno(), sys.stdout.fileno())  # Geant4 and Minuit print from C++.
        try:
            yield
        except McsError as error:
            print(f"error: {error}", file=log)
            raise SystemExit(f"error: {error}") from None
        except Exception:
            traceback.print_exc(file=log)
            raise
        finally:
            for warning in caught:
                for stream in (log, sys.stderr)[: 1 + issubclass(warning.category, McsWarning)]:
                    print(f"warning: {warning.message}", file=stream)
            print(f"{time.perf_counter() - began:.1f} s{_peak_memory()}", file=log)


def warn(messages: list[str]) -> list[str]:
    """Raise each message as a warning, and hand them back to be stored for the report."""
    for message in messages:
        warnings.warn(message, McsWarning, stacklevel=2)
    return messages
