"""Tracks on disk between stages: a zip of numpy buffers that is read by chunk and by field.

These are work files. The pipeline remakes them when this code changes, so the format has no version.
"""

import json
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import awkward as ak
import numpy as np

from mcslib.arrays import Array, Columns, pack_records, unpack_records
from mcslib.files import PathLike, atomic_path

_OFFSETS, _INDEX = "offsets", "index"


def sparse_rows(table: Array, kept: Array) -> ak.Array:
    """A field that holds only the `kept` rows of a table, and None in the others."""
    index = ak.index.Index64(np.where(kept, np.cumsum(kept) - 1, -1))
    return ak.Array(ak.contents.IndexedOptionArray(index, ak.contents.NumpyArray(table[kept])))


def _parts(field: ak.Array) -> Columns:
    if field.fields:
        offsets, parts = unpack_records(field)
        return {_OFFSETS: offsets, **parts}
    if field.layout.is_option:
        return {_INDEX: np.asarray(field.layout.index), "": ak.to_numpy(field.layout.content)}
    return {"": ak.to_numpy(field)}


def _field(parts: Columns) -> Any:
    if _OFFSETS in parts:
        return pack_records(parts.pop(_OFFSETS), parts)
    if _INDEX in parts:
        index = ak.index.Index64(parts[_INDEX])
        return ak.Array(ak.contents.IndexedOptionArray(index, ak.contents.NumpyArray(parts[""])))
    return parts[""]


@contextmanager
def store_writer(path: PathLike, metadata: dict[str, Any]) -> Iterator[Callable[[ak.Array], None]]:
    """A function that appends a chunk of records. `metadata` is written as it stands at the end."""
    chunks: list[dict[str, list[str]]] = []
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:

        def write(records: ak.Array) -> None:
            fields: dict[str, list[str]] = {}
            for number, name in enumerate(records.fields):
                parts = _parts(records[name])
                fields[name] = list(parts)
                for part, values in parts.items():
                    with archive.open(
                        zipfile.ZipInfo(f"{len(chunks)}/{number}/{part}.npy"), "w", force_zip64=True
                    ) as stream:
                        np.lib.format.write_array(stream, values)
            chunks.append(fields)

        yield write
        archive.writestr(zipfile.ZipInfo("index.json"), json.dumps({"chunks": chunks, "metadata": metadata}))


def read_metadata(path: PathLike) -> dict[str, Any]:
    """What the writer was given."""
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("index.json"))["metadata"]


def _chunks(path: PathLike, keep: Callable[[str, bool], bool]) -> Iterator[dict[str, Any]]:
    with zipfile.ZipFile(path) as archive:

        def read(name: str) -> Array:
            with archive.open(name) as stream:
                return np.lib.format.read_array(stream)

        for chunk, fields in enumerate(json.loads(archive.read("index.json"))["chunks"]):
            values = {}
            for number, (name, parts) in enumerate(fields.items()):
                if keep(name, _OFFSETS in parts or ":" in name):
                    values[name] = _field({part: read(f"{chunk}/{number}/{part}.npy") for part in parts})
            yield values


def read_chunks(path: PathLike, lists: Collection[str] = (), universes: bool = False) -> Iterator[ak.Array]:
    """Each chunk's plain columns, with the named `lists` and, if asked, the ``source:knob`` weights."""
    return map(ak.Array, _chunks(path, lambda name, large: not large or name in lists or (universes and ":" in name)))


def column_chunks(path: PathLike, names: Collection[str] | None = None) -> Iterator[Columns]:
    """Each chunk's plain columns, or those of them that `names` has."""
    return _chunks(path, lambda name, large: not large and (names is None or name in names))


def read_columns(path: PathLike, names: Collection[str] | None = None) -> Columns:
    """The same for the whole file."""
    return concatenate(list(column_chunks(path, names)))


def concatenate(parts: list[Columns]) -> Columns:
    """Columns end to end."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
