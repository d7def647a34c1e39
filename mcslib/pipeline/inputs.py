"""The input files of a run, each under a name that is safe and stays the same as files come and go."""

import hashlib
import os
import re
from dataclasses import dataclass
from functools import cached_property

from mcslib.errors import InputError
from mcslib.ntuples.paths import expand_inputs, is_url
from mcslib.pipeline.config import Sample


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:8]


def _plain(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]+", "_", text)[:60]


def folder_name(sample: str) -> str:
    """The sample's name if it is plain, else a plain form of it with a hash."""
    return sample if sample and _plain(sample) == sample else f"{_plain(sample)}-{_digest(sample)}"


@dataclass(frozen=True)
class InputFile:
    """One ntuple. `index` is its number within a simulated sample."""

    sample: str
    key: str
    path: str
    index: int | None = None

    @property
    def stem(self) -> str:
        """``sample/key``: where this file's outputs go within each stage's folder."""
        return f"{folder_name(self.sample)}/{self.key}"

    @cached_property
    def fingerprint(self) -> str:
        """Changes when the file does, even if an older one takes its place or it is remote."""
        if self.index is not None:
            return "simulated"
        if not is_url(self.path):
            status = os.stat(self.path)
            return f"{status.st_size} {status.st_mtime_ns}"
        import fsspec

        try:
            system, name = fsspec.url_to_fs(self.path)
            info = system.info(name)
        except ImportError:
            raise InputError(
                f"{self.path}: reading this kind of URL needs a package; for root://, mcslib's xrootd extra"
            ) from None
        except (OSError, ValueError):
            raise InputError(f"{self.path}: no such file, or its server cannot be reached") from None
        return " ".join(str(info.get(key)) for key in ("size", "mtime", "ETag", "Last-Modified"))


def sample_files(name: str, sample: Sample) -> list[InputFile]:
    """The files of a sample. Equal file names in different folders get different keys."""
    if sample.simulate:
        folder = f"results/ntuples/{folder_name(name)}"
        return [InputFile(name, f"{k:04d}", f"{folder}/{k:04d}.root", k) for k in range(sample.simulate.files)]
    files = []
    for path in expand_inputs(sample.files, unique=True):
        stem = _plain(os.path.splitext(os.path.basename(path))[0])
        files.append(InputFile(name, f"{stem}-{_digest(path if is_url(path) else os.path.normpath(path))}", path))
    return files
