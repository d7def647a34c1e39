"""Opening a file with the layout that the user names, or with the one that fits."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache

from mcslib.errors import InputError
from mcslib.files import PathLike
from mcslib.ntuples.layout import Layout, LayoutLike, load_layout, shipped_layouts
from mcslib.ntuples.matrix import MatrixFile, matrix_events
from mcslib.ntuples.reader import Ntuple
from mcslib.ntuples.rootfile import RootFile

_shipped = cache(load_layout)


def detect(file: RootFile) -> Ntuple | MatrixFile | None:
    """A reader for the built-in layout whose trees the file holds, if there is one."""
    for name in sorted(shipped_layouts(), key=lambda name: name != "tracks"):
        if any(map(file.tree, _shipped(name).trees)):
            return Ntuple(file, _shipped(name), name)
    return MatrixFile(file) if matrix_events(file) else None


@contextmanager
def open_ntuple(path: PathLike, layout: LayoutLike | None = None, name: str = "") -> Iterator[Ntuple | MatrixFile]:
    """Open a file for reading. Messages call the layout `name`, if that is given."""
    with closing(RootFile(os.fspath(path))) as file:
        held = f"its trees are {', '.join(file.tree_names()[:8])}" if file.tree_names() else "it has no trees"
        if layout is None:
            reader = detect(file)
            if reader is None:
                raise InputError(f"{path}: no known layout fits; {held}. 'mcslib inspect' drafts a layout to edit")
        else:
            name = name or ("given" if isinstance(layout, Layout) else os.fspath(layout))
            reader = Ntuple(file, load_layout(layout), name)
            if not reader.trees:
                raise InputError(f"{path}: has no tree {reader.layout.trees[0]}, which layout {name} needs; {held}")
        yield reader
