"""The parameters of the Kalman-filter likelihood; docs/kalman.md describes the model."""

from typing import Self

from pydantic import PositiveFloat, model_validator

from mcslib.schema import Edges, Model


class Noise(Model):
    """Noise on a node along x' or y'. Each list has one value per |vx| knot."""

    white: tuple[PositiveFloat, ...]
    """The uncorrelated term of a single point in a quiet stretch, in cm."""
    correlated: tuple[PositiveFloat, ...]
    """The exponentially correlated term in a quiet stretch, in cm."""
    burst: tuple[PositiveFloat, ...]
    """The factor on the correlated term in a strong burst."""
    white_power: PositiveFloat
    """In a burst, the white term grows by the correlated term's factor to this power."""
    quiet_length: PositiveFloat
    """The correlation length in a quiet stretch, in cm."""
    burst_length: PositiveFloat
    """The correlation length in a burst, in cm."""
    bending: PositiveFloat
    """Apparent deflection over 14 cm at any energy, as from a distorted field, in rad."""


class Episode(Model):
    """How often a state of the filter other than the quiet one occurs."""

    spacing: PositiveFloat
    """The mean distance between two, in cm."""
    length: PositiveFloat
    """The mean length of one, in cm."""


class KalmanModel(Model):
    """Scattering and detector noise as the filter sees them."""

    kappa: PositiveFloat
    """Ordinary deflection over 14 cm in units of σH, for a fast particle."""
    kappa_slow: PositiveFloat
    """The same for a particle at rest; between the two it is linear in mass over energy."""
    hard_factor: PositiveFloat
    """The factor on the deflection during a hard scatter."""
    mild_power: PositiveFloat
    """A mild burst's noise factor is the strong one's to this power."""
    mild_bursts: Episode
    strong_bursts: Episode
    hard_scatters: Episode
    vx_knots: Edges
    """The values of |vx| between which the noise is interpolated."""
    x: Noise
    y: Noise

    @model_validator(mode="after")
    def _one_value_per_knot(self) -> Self:
        for noise in (self.x, self.y):
            if {len(noise.white), len(noise.correlated), len(noise.burst)} != {len(self.vx_knots)}:
                raise ValueError("white, correlated and burst need one value per entry of vx_knots")
        return self
