"""What a config asks for: its files, which stages run, and the settings that each stage depends on.

A stage gets exactly the settings that can change its result, as plain data. That is what makes reruns minimal.
"""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from mcslib.errors import ConfigError
from mcslib.files import PathLike, read_yaml
from mcslib.model.methods import METHODS, PAPER
from mcslib.model.tune import PUBLISHED, Tune, load_tune
from mcslib.ntuples.layout import load_layout
from mcslib.ntuples.paths import identity
from mcslib.pipeline.config import Config
from mcslib.pipeline.inputs import InputFile, sample_files

Settings: TypeAlias = dict[str, Any]


def load_config(values: Mapping[str, Any], files: Sequence[PathLike], demo: Path) -> Config:
    """Validate `values`, which were merged from `files`. The `demo` file fills in only if they have no samples."""
    for file in files:
        read_yaml(file)  # Stricter than the reader that gave `values`: a key given twice is an error.
    merged = dict(values) if "samples" in values else {**read_yaml(demo), **values}
    return Config.parse(merged, ", ".join(map(str, files)) or demo)


class Plan:
    """A config, resolved against the file system."""

    def __init__(self, config: Config) -> None:
        self.applied = load_tune(config.tuning.use) if config.tuning.use else None
        self.config = config = self._following(config, self.applied) if self.applied else config
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            files = [file for name, sample in config.samples.items() for file in sample_files(name, sample)]
        self.warnings = [str(warning.message) for warning in caught]
        self.files = {file.stem: file for file in files}
        self._layouts = {name: load_layout(s.layout).plain() for name, s in config.samples.items() if s.layout}
        self.earlier = load_tune(config.tuning.compare_with) if config.tuning.compare_with else None
        if self.earlier and (self.earlier == self.applied or self.earlier.segment_length != config.segment_length):
            self.earlier = None
        self.tunes = self.applied is None
        self.methods = self._methods()
        self.kalman = "kalman" in self.methods
        self.tunes_angles = self.tunes and PAPER in self.methods
        self.fitted = [name for name in self.methods if self.tunes and name != PAPER]
        self.simulation, self.data = self.of_kind("simulation"), self.of_kind("data")
        self.compares = bool(self.data) and any(config.samples[file.sample].predict for file in self.simulation)
        self.compared = [file for file in files if self.compares and config.samples[file.sample].predict]
        owners: dict[str, str] = {}
        for file in self.simulation:
            if (owner := owners.setdefault(identity(file.path), file.sample)) != file.sample:
                self.warnings.append(f"{file.path}: is in both {owner} and {file.sample}, so its events appear twice")

    @staticmethod
    def _following(config: Config, tune: Tune) -> Config:
        if "segment_length" in config.model_fields_set and config.segment_length != tune.segment_length:
            raise ConfigError(
                f"{config.tuning.use}: was made for segments of {tune.segment_length:g} cm, "
                f"but the config sets segment_length to {config.segment_length:g}"
            )
        detector = config.detector if "detector" in config.model_fields_set else tune.detector
        return config.replace(segment_length=tune.segment_length, detector=detector)

    def _methods(self) -> list[str]:
        config = self.config
        off = () if self.applied or config.tuning.subsample.kalman else ("kalman",)
        able = self.applied.methods if self.applied else config.estimators
        if methods := [name for name in config.estimators if name in able and name not in off]:
            return methods
        cause = (
            f"the tune {config.tuning.use} has no such model" if self.applied else "tuning.subsample.kalman is false"
        )
        raise ConfigError(f"estimators names only {', '.join(config.estimators)}, but {cause}")

    def of_kind(self, kind: str) -> list[InputFile]:
        """The files of every sample of one kind."""
        return [file for file in self.files.values() if self.config.samples[file.sample].kind == kind]

    def _runs(self, use: str) -> list[list[int]]:
        return [list(span) for span in self.config.periods.spans(getattr(self.config.periods, use))]

    def _volume(self) -> Settings:
        return self.config.detector.replace(excluded=()).plain()

    @cached_property
    def _earlier(self) -> Settings | None:
        return self.earlier.replace(provenance={}, kalman=None, learned=None).plain() if self.earlier else None

    @property
    def earlier_name(self) -> str:
        """The estimator's name for the tune that is shown for comparison."""
        return "published" if self.config.tuning.compare_with == PUBLISHED else "earlier"

    def simulate(self, stem: str) -> Settings:
        """For one simulated file."""
        file, config = self.files[stem], self.config
        sample = config.samples[file.sample]
        assert sample.simulate
        return {
            "sample": sample.simulate.model_dump(mode="json", exclude_unset=True),
            "simulator": config.simulator.plain(),
            "volume": config.detector.volume.plain(),
            "runs": sorted(list(span) for span in config.periods.runs.values()),
            "index": file.index,
            "data": sample.kind in ("data", "beam_off"),
        }

    def extract(self, stem: str) -> Settings:
        """For reading one file."""
        file = self.files[stem]
        sample = self.config.samples[file.sample]
        return {
            "path": file.path,
            "fingerprint": file.fingerprint,
            "layout": self._layouts.get(file.sample),
            "layout_name": sample.layout,
            "segment_length": self.config.segment_length,
            "excluded": [box.plain() for box in self.config.detector.excluded],
            "needs_truth": sample.kind == "simulation",
            "weighted": sample.kind not in ("data", "beam_off"),
            "universes": self.compares and sample.predict and sample.kind in ("simulation", "dirt"),
        }

    def count(self) -> Settings:
        """For the cut flow."""
        return {
            "samples": [file.sample for file in self.files.values()],
            "kinds": {name: sample.kind for name, sample in self.config.samples.items()},
            "runs": {use: self._runs(use) for use in ("tune", "validation")},
            "cuts": self.config.cuts.plain(),
            "detector": self._volume(),
        }

    def histograms(self) -> Settings:
        """For the angle histograms of one file."""
        return {
            "binning": self.config.tuning.binning.plain(),
            "min_length": self.config.cuts.min_length,
            "runs": self._runs("tune"),
        }

    def merge(self) -> Settings:
        """For adding those histograms."""
        return {"paths": [file.path for file in self.simulation], "runs": self._runs("tune")}

    def tune_angles(self) -> Settings:
        """For the angle tune, and for the tunes with fewer of the paper's changes."""
        tuning = self.config.tuning
        return {
            "binning": tuning.binning.plain(),
            "fits": tuning.fits.plain(),
            "segment_length": self.config.segment_length,
        }

    def describe_tune(self) -> Settings:
        """For the L-scores and the tune's diagnostics."""
        return {
            "binning": self.config.tuning.binning.plain(),
            "earlier": self._earlier,
            "earlier_name": self.earlier_name,
        }

    def subsample(self, use: str) -> Settings:
        """For a subsample of the ``tune`` or ``validation`` runs, or of the ``data``."""
        fits = self.config.tuning.subsample
        return {
            "size": max(fits.kalman_tracks, fits.learned_tracks, fits.calibration_tracks) if use == "tune" else 4000,
            "runs": None if use == "data" else self._runs(use),
            "min_length": self.config.cuts.min_length,
            "detector": self._volume(),
        }

    def tune_method(self, method: str) -> Settings:
        """For the fit of one estimator to whole tracks. Keys that begin with another's name cannot change it."""
        others = tuple(name for name in METHODS if name != method)
        fits = {key: value for key, value in self.config.tuning.subsample.plain().items() if not key.startswith(others)}
        return {"method": method, "subsample": fits}

    def tune_kalman(self) -> Settings:
        """For the Kalman model."""
        return {"tracks": self.config.tuning.subsample.kalman_tracks}

    def finish_tune(self) -> Settings:
        """For the calibrations and the tune's provenance."""
        config, samples = self.config, {}
        for name in dict.fromkeys(file.sample for file in self.simulation):
            sample = config.samples[name]
            made = {"simulate": sample.plain()["simulate"], "simulator": config.simulator.plain()}
            samples[name] = (
                made if sample.simulate else {"files": [f.path for f in self.simulation if f.sample == name]}
            )
        tuning = {name: value for name, value in config.tuning.plain().items() if name not in ("use", "compare_with")}
        provenance = {
            "samples": samples,
            "runs": self._runs("tune"),
            "min_length": config.cuts.min_length,
            "tuning": tuning,
        }
        return {
            "subsample": config.tuning.subsample.plain(),
            "detector": config.detector.plain(),
            "segment_length": config.segment_length,
            "provenance": provenance,
        }

    def adopt_tune(self) -> Settings:
        """For applying an existing tune."""
        assert self.applied
        return {"tune": self.applied.replace(detector=self.config.detector).plain()}

    def estimate(self, stem: str) -> Settings:
        """For the estimates of one file. Simulation also gets the estimators that are there for comparison."""
        simulated = self.config.samples[self.files[stem].sample].kind == "simulation" and PAPER in self.methods
        return {
            "methods": self.methods,
            "compare": simulated,
            "earlier": self._earlier if simulated else None,
            "earlier_name": self.earlier_name,
        }

    def performance(self) -> Settings:
        """For bias and resolution."""
        return {
            "binning": self.config.performance.plain(),
            "cuts": self.config.cuts.plain(),
            "runs": self._runs("validation"),
        }

    def spectra(self) -> Settings:
        """For the compared distributions of one file."""
        return {
            "spectra": self.config.comparison.spectra.plain(),
            "min_length": self.config.cuts.min_length,
            "methods": self.methods,
        }

    def compare(self) -> Settings:
        """For data against model."""
        keys = {"kind", "pot", "triggers", "reference"}
        return {
            "samples": [file.sample for file in self.compared],
            "exposures": {name: s.model_dump(include=keys) for name, s in self.config.samples.items() if s.predict},
            "min_expected": self.config.comparison.min_expected,
        }
