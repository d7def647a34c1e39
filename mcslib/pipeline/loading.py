"""From the files on a command line to a config."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mcslib.errors import ConfigError
from mcslib.files import PathLike, read_yaml
from mcslib.pipeline.config import Config

CONFIG_NAMES = ("config.yaml", "config/config.yaml")
"""Where a folder keeps its config."""


def _merged(base: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Key by key, as Snakemake merges configs."""
    both = {key for key in more if isinstance(more[key], Mapping) and isinstance(base.get(key), Mapping)}
    return {**base, **more, **{key: _merged(base[key], more[key]) for key in both}}


def read_configs(files: Sequence[PathLike], values: Mapping[str, Any]) -> dict[str, Any]:
    """The `files` merged in turn, and then `values`. Snakemake's own reader takes 005000 as octal, and off as false."""
    merged: dict[str, Any] = {}
    for file in files:
        if "theta_xz" in (read := read_yaml(file)):
            raise ConfigError(f"{file}: is a tune, not a config. Name a target before --configfile, not after it")
        merged = _merged(merged, read)
    return _merged(merged, values)


def load_config(values: Mapping[str, Any], files: Sequence[PathLike], demo: Path) -> Config:
    """Validate the `files` with `values` on top. The `demo` file fills in only if they have no samples."""
    merged = read_configs(files, values)
    return Config.parse(
        merged if "samples" in merged else {**read_yaml(demo), **merged}, ", ".join(map(str, files)) or demo
    )


def refuse_unwanted_demo(arguments: Sequence[str], has_samples: bool, folders: Sequence[PathLike], demo: Path) -> None:
    """Raise if Snakemake's command line has lost a config, or the demo would run where the user has samples."""
    if sum(word.startswith("--configfile") for word in arguments) > 1:
        raise ConfigError("a second --configfile replaces the first; name all the files after one --configfile")
    for path in () if has_samples else (Path(folder, name) for folder in folders for name in CONFIG_NAMES):
        if path.is_file() and path.resolve() != demo.resolve() and "samples" in read_yaml(path):
            raise ConfigError(
                f"{path}: has samples, but the demo would run; name it after --configfile, or use 'mcslib run'"
            )
