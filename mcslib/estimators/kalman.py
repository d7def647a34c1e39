"""The Kalman-filter likelihood of a track's points."""

from typing import NamedTuple

import awkward as ak
import numpy as np

from mcslib.arrays import Array, offsets_from, unpack_records
from mcslib.errors import TuneError
from mcslib.estimators.filter import MODES, WORK_ROWS, Measurements, advance, pack, record_innovations, restart
from mcslib.estimators.search import Found, Request, kinetic_at, make_search, range_rows, start_range
from mcslib.jit import lanes
from mcslib.jit.compile import inner, kernel
from mcslib.jit.lanes import WIDTH, Lanes
from mcslib.model.kalman import KalmanModel
from mcslib.model.tune import Tune
from mcslib.physics.highland import HIGHLAND_CONSTANT


class KalmanData(NamedTuple):
    """Tracks and constants, as the kernel takes them. Track ``i`` uses nodes ``first[i]:last[i]``.

    `sums` gathers minus the log-likelihood in double precision, and `innovations` is filled if it has rows.
    """

    first: Array
    last: Array
    nodes: Measurements
    parameters: Array
    table: Array
    mass: float
    work: Array
    sums: Array
    innovations: Array


def kalman_model(tune: Tune) -> KalmanModel:
    """The tune's Kalman model, or an error that says how to make one."""
    if tune.kalman is None:
        raise TuneError(
            "this tune has no Kalman model (the published one has none). Make one from your simulation: "
            "'mcslib init', list your ntuples in config.yaml, 'mcslib run --cores 2', "
            "then use results/tune/tune.yaml as the tune"
        )
    return tune.kalman


def nodes_up_to(offsets: Array, distance: Array, limit: Array) -> Array:
    """For each track, the end of its nodes that lie within `limit` cm of its start."""
    within = distance <= np.repeat(limit, np.diff(offsets))
    return offsets[:-1] + np.diff(offsets_from(within)[offsets])


def prepare(tracks: ak.Array, tune: Tune, mass: float, drop: int = 0) -> KalmanData:
    """Arrange tracks for `search`, leaving out the nodes in the last `drop` segments of each."""
    model = kalman_model(tune)
    offsets, nodes = unpack_records(tracks["nodes"])
    last = offsets[1:].copy()
    if drop:
        kept = ak.fill_none(ak.firsts(tracks["segments", "reach"][:, -drop - 1 : -drop]), 0.0)
        whole = ak.fill_none(ak.firsts(tracks["nodes", "distance"][:, -1:]), 0.0)
        last = nodes_up_to(offsets, nodes["distance"], ak.to_numpy(whole - (tracks["extent"] - kept)))
    nodes["knot"] = np.interp(nodes.pop("vx"), model.vx_knots, np.arange(len(model.vx_knots)))
    return KalmanData(
        offsets[:-1].copy(),
        last,
        Measurements(**{name: np.require(values, np.float32, "CW") for name, values in nodes.items()}),
        pack([model]),
        range_rows(tune.range_table, mass),
        mass,
        lanes.aligned(np.zeros((WORK_ROWS + 1, WIDTH))),
        np.zeros(WIDTH),
        np.zeros((0, MODES, 3), np.float32),
    )


@inner
def _curve(data: KalmanData, track: int, backward: bool, start: Lanes) -> Lanes:
    nodes, first, last = data.nodes, data.first[track], data.last[track]
    full_range, fresh = start_range(data.table, start), True
    data.sums[:] = 0.0
    for k in range(1, last - first):
        link = last - k if backward else first + k
        step = nodes.step[link]
        if step == 0:
            fresh = True
            continue
        if fresh:
            scale = (-1.0 if backward else 1.0) / max(step, 1.0)
            restart(data.parameters, data.work, nodes.dx[link] * scale, nodes.dy[link] * scale)
        middle = nodes.distance[link] - step / 2
        distance = nodes.distance[last - 1] + nodes.distance[first] - middle if backward else middle
        kinetic = kinetic_at(data.table, full_range, distance)
        energy = kinetic + data.mass
        highland = HIGHLAND_CONSTANT * energy / (kinetic * (energy + data.mass))
        node = link - 1 if backward else link
        term = advance(data.parameters, data.work, nodes, link, node, highland, data.mass / energy)
        if not fresh:  # The first step only fixes the slope.
            lanes.store(data.work, WORK_ROWS, lanes.minimum(term, 1e3))
            for lane in range(WIDTH):
                data.sums[lane] += data.work[WORK_ROWS, lane]
            if len(data.innovations):
                record_innovations(data.work, data.innovations[node])
        fresh = False
    for lane in range(WIDTH):
        data.work[WORK_ROWS, lane] = data.sums[lane]
    return lanes.load(data.work, WORK_ROWS)


_search = make_search(_curve, scans=1)


@kernel
def search(data: KalmanData, request: Request, out: Found) -> None:
    """Find the most likely energy of each wanted track."""
    _search(data, request, out)


@kernel
def scan(data: KalmanData, track: int, backward: bool, values: Array) -> None:
    """Replace kinetic energies, in rows of `WIDTH`, by minus one track's log-likelihood."""
    for row in range(len(values)):
        lanes.store(values, row, _curve(data, track, backward, lanes.load(values, row)))


@kernel
def score(data: KalmanData, kinetic: Array, out: Array) -> None:
    """Fill `out` (track, lane) with minus the log-likelihood at the given energies, by parameter set."""
    for track in range(len(kinetic)):
        _curve(data, track, track < 0, lanes.spread(kinetic[track]))
        for lane in range(WIDTH):
            out[track, lane] = data.sums[lane]
