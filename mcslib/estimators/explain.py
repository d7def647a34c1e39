"""Every intermediate result for one track, to look at."""

from typing import Any

import numpy as np

from mcslib.estimators.fit import fit_tracks, log_likelihood
from mcslib.model.methods import METHODS, MIN_KINETIC
from mcslib.model.tune import Tune, angle_vx, vx_class
from mcslib.ntuples.chunk import Chunk
from mcslib.physics.particles import MUON_MASS
from mcslib.tracks.extract import SHORTEST_IN_SEGMENTS, box_bounds, extract_tracks
from mcslib.tracks.path import drift_first, find_paths
from mcslib.tracks.segments import cut_segments
from mcslib.tracks.status import Status


def explain_track(chunk: Chunk, row: int, tune: Tune) -> dict[str, Any]:
    """The cloud, path and segment ends in the file's axes, the angles, and each estimator's result and curve."""
    clouds, length = chunk.clouds, tune.segment_length
    paths = find_paths(clouds, SHORTEST_IN_SEGMENTS * length)
    segments = cut_segments(paths, length, box_bounds(tune.detector.excluded, clouds.drift_axis))
    own, axes = slice(*segments.offsets[row : row + 2]), np.argsort(drift_first(clouds.drift_axis))
    direction, distance = segments.direction[own], segments.distance[own]
    spans = np.minimum(2 * (segments.reach[own] - distance), length)[:, None]
    ends = np.stack([segments.centre[own] + side * spans * direction for side in (-0.5, 0.5)], axis=1)

    track = extract_tracks(clouds, length, tune.detector.excluded, nodes=True)[row : row + 1]
    contained = tune.detector.contains(clouds.end, chunk.columns["contained_flag"])[row : row + 1]
    kinetic, fits = np.geomspace(MIN_KINETIC, max(METHODS[name].max_kinetic for name in tune.methods), 800), {}
    for method in tune.methods:
        fits[method] = fit = {name: values[0] for name, values in fit_tracks(track, tune, contained, method).items()}
        fit["drop"] = fit["log_likelihood"] - log_likelihood(track, tune, kinetic, method)
        fit["drop"][kinetic > METHODS[method].max_kinetic] = np.nan
    first = fits["segments"]
    local = tune.range_table.local_kinetic(first["energy"] - MUON_MASS, distance)
    local = (local + np.roll(local, 1)) / 2
    widths = np.array([tune.shape(index, local)[0] for index in range(len(tune.models))])
    classes = 1 + vx_class(angle_vx(direction[:, 0], tune.vx_mode), tune.vx_edges)
    return {
        "status": Status(first["status"]).name,
        "cloud": clouds.points(row),
        "start": clouds.start[row],
        "end": clouds.end[row],
        "path": paths.points[slice(*paths.offsets[row : row + 2]), axes],
        "segments": ends[..., axes],
        "distance": (distance[1:] + distance[:-1]) / 2,
        "theta_xz": segments.theta_xz[own][1:],
        "theta_yz": segments.theta_yz[own][1:],
        "sigma_xz": widths[0, 1:],
        "sigma_yz": widths[classes, np.arange(len(classes))][1:],
        "energies": kinetic + MUON_MASS,
        "range_energy": first["range_energy"],
        "fits": fits if np.isfinite(first["energy"]) else {},
    }
