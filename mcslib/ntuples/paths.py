"""Turning what users write (paths, globs, lists and URLs) into input files."""

import glob
import os
import re
import warnings
from collections.abc import Iterable, Iterator

from mcslib.errors import InputError, McsWarning
from mcslib.files import PathLike, read_text

LIST_SUFFIXES = (".txt", ".list", ".lst")


def is_url(path: str) -> bool:
    """Whether `path` is remote, like ``root://…`` or ``https://…``."""
    return re.match(r"[a-zA-Z][a-zA-Z0-9+]+://", path) is not None


def _without_comment(line: str, listing: str) -> str:
    """A # begins a comment at the start of a line or after a space, unless a file is really named so."""
    exists = any(os.path.lexists(os.path.join(folder, line)) for folder in ("", os.path.dirname(listing)))
    return line if exists and not line.startswith("#") else re.split(r"(?:^|\s+)#", line)[0]


def _expand(item: str, lists: tuple[str, ...] = ()) -> Iterator[str]:
    if is_url(item):
        yield item
        return
    item = os.path.expanduser(item)
    where = f" (listed in {lists[-1]})" if lists else ""
    # A name that exists is never a pattern, whatever characters it has.
    matches = [item] if os.path.lexists(item) else sorted(glob.glob(item, recursive=True))
    if not matches:
        raise InputError(f"{item}: {'no file matches this pattern' if glob.has_magic(item) else 'no such file'}{where}")
    for path in matches:
        if not os.path.isfile(path):
            cause = "is a folder; name its files, as in folder/*.root" if os.path.isdir(path) else "no such file"
            raise InputError(f"{path}: {cause}{where}")
        if not path.lower().endswith(LIST_SUFFIXES):
            yield path
        elif os.path.realpath(path) in map(os.path.realpath, lists):
            raise InputError(f"{path}: this list includes itself")
        else:
            lines = [name for line in read_text(path).splitlines() if (name := _without_comment(line.strip(), path))]
            if not lines:
                raise InputError(f"{path}: this list names no files")
            for line in lines:
                beside = os.path.join(os.path.dirname(path), line)
                found = not is_url(line) and (os.path.lexists(beside) or glob.glob(beside, recursive=True))
                yield from _expand(beside if found else line, (*lists, path))


def expand_inputs(items: Iterable[PathLike], unique: bool = False) -> list[str]:
    """The files that `items` name, in order. With `unique`, a repeated file is kept once, with a warning.

    A relative name in a list is looked for beside the list, then in the current folder.
    """
    paths = [path for item in items for path in _expand(os.fspath(item))]
    if not unique:
        return paths
    first: dict[str, str] = {}
    for path in paths:
        key = identity(path)
        if key in first:
            message = f"{path}: named more than once, so its events would appear twice; it is read once"
            warnings.warn(message, McsWarning, stacklevel=2)
        first.setdefault(key, path)
    return list(first.values())


def identity(path: str) -> str:
    """A name that is the same however the file was reached."""
    return path if is_url(path) else os.path.realpath(path)
