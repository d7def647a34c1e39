"""Time SPINE's MCS fit at 14 cm segments, with its own defaults. `speed.py` runs this in SPINE's environment."""

import itertools
import sys
import time

import numpy as np
from spine.physics.mcs import mcs_angles, mcs_fit
from spine.physics.tracking import get_track_segments

SEGMENT_LENGTH, MUON_MASS_MEV = 14.0, 105.658


def fit_all(paths: list[np.ndarray]) -> None:
    """Segment and fit each path."""
    for points in paths:
        theta = mcs_angles(get_track_segments(points, SEGMENT_LENGTH, points[0], method="bin_pca")[1])
        if len(theta):
            mcs_fit(theta, MUON_MASS_MEV, SEGMENT_LENGTH)


if __name__ == "__main__":
    stored = np.load(sys.argv[1])
    offsets, flat = stored["offsets"], stored["points"].astype(np.float32)
    tracks = [flat[first:last] for first, last in itertools.pairwise(offsets) if last > first]
    fit_all(tracks[:50])  # Compiles.
    began = time.perf_counter()
    fit_all(tracks)
    print((time.perf_counter() - began) / (len(offsets) - 1))
