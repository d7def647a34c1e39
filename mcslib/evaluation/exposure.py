"""Scaling samples to the data's exposure."""

from dataclasses import dataclass

from mcslib.errors import ConfigError
from mcslib.evaluation.comparison import Prediction
from mcslib.evaluation.spectrum import Spectrum

_ABSURD_SCALE, _ABSURD_RATIO = 1e4, 3


@dataclass(frozen=True)
class Exposure:
    """A sample's role, and its protons on target and triggers where known."""

    name: str
    kind: str
    pot: float | None
    triggers: float | None = None
    reference: str | None = None


class Scaling:
    """Builds predictions. Samples of one kind are pooled, as more exposure to the same process.

    Where the data or the simulation has no POT, only shapes can be compared.
    """

    def __init__(self, samples: list[Exposure]) -> None:
        self.samples = samples
        self.data_pot = self._total(self._of("data"), "pot")
        self.shape_only = not (self.data_pot and self._total(self._of("simulation"), "pot"))
        self.unknown = [sample.name for sample in (*self._of("data"), *self._of("simulation")) if not sample.pot]
        self._scales = {kind: self._scale(kind) for kind in ("simulation", "beam_off", "dirt") if self._of(kind)}

    def _of(self, kind: str) -> list[Exposure]:
        return [sample for sample in self.samples if sample.kind == kind]

    @staticmethod
    def _total(samples: list[Exposure], measure: str) -> float | None:
        values = [getattr(sample, measure) for sample in samples]
        return sum(values) if all(values) else None

    def _scale(self, kind: str) -> float:
        if self.shape_only and kind == "simulation":
            return 1.0
        if self.shape_only:
            raise ConfigError(
                f"samples.{self.unknown[0]}: needs 'pot', because its files record none and there is a {kind} sample"
            )
        for measure in ("triggers", "pot") if kind == "beam_off" else ("pot",):
            data, own = self._total(self._of("data"), measure), self._total(self._of(kind), measure)
            if data and own:
                return data / own
        needs = "'triggers' (as does the data) or an equivalent 'pot'" if kind == "beam_off" else "'pot'"
        raise ConfigError(f"samples.{self._of(kind)[0].name}: needs {needs}, because its files record no exposure")

    def _variation(self, sample: Exposure, spectra: dict[str, Spectrum]) -> tuple[Spectrum, Spectrum]:
        references = [each for each in self.samples if each.name == sample.reference] or self._of("simulation")
        varied, reference, pot = (spectra[sample.name], self._sum(references, spectra), self._total(references, "pot"))
        if pot and sample.pot:
            return varied * (pot / sample.pot), reference
        if not self.shape_only:
            raise ConfigError(
                f"samples.{sample.name}: it and its reference need 'pot', because their files record none"
            )
        return varied * (reference.counts.sum() / (varied.counts.sum() or 1)), reference

    @staticmethod
    def _sum(samples: list[Exposure], spectra: dict[str, Spectrum]) -> Spectrum:
        return sum((spectra[sample.name] for sample in samples[1:]), spectra[samples[0].name])

    def doubts(self, seen: float, expected: float) -> list[str]:
        """Warnings about exposures that cannot be right, given the data's count and the model's."""
        advice = "check each sample's 'pot' and 'triggers', and their units"
        for kind, scale in self._scales.items():
            if not 1 / _ABSURD_SCALE < scale < _ABSURD_SCALE:
                return [f"the {kind} is scaled to the data by a factor of {scale:.2g}; {advice}"]
        if max(seen, expected) > _ABSURD_RATIO * min(seen, expected) + 10 * _ABSURD_RATIO:
            return [f"the model predicts {expected:.3g} events and the data has {seen:.0f}; {advice}"]
        return []

    def data(self, spectra: dict[str, Spectrum]) -> Spectrum:
        """The data samples together, given each sample's spectrum by name."""
        return self._sum(self._of("data"), spectra)

    def prediction(self, spectra: dict[str, Spectrum]) -> Prediction:
        """The model, given each sample's spectrum by name."""
        parts = {kind: self._sum(self._of(kind), spectra) * scale for kind, scale in self._scales.items()}
        variations = tuple(self._variation(sample, spectra) for sample in self._of("variation"))
        return Prediction(parts.pop("simulation"), parts, variations)
