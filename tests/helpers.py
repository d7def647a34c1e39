import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import awkward as ak
import numpy as np
import uproot
from click.testing import CliRunner

from mcslib.arrays import flat_columns, flat_list
from mcslib.cli.main import main
from mcslib.ntuples.detect import open_ntuple
from mcslib.simulation.ntuple import simulate_file
from mcslib.simulation.settings import Simulate, Simulator
from mcslib.tracks.clouds import Clouds
from mcslib.tracks.detector import Detector
from mcslib.tracks.extract import extract_tracks

ROOT = Path(__file__).parents[1]
DATA = Path(__file__).parent / "data"
SAMPLE = DATA / "geant4_sample.root"


def cli(*arguments, fails=False):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert (result.exit_code != 0) == fails, result.output
    return result


def read_csv(path):
    """Columns by name: numbers where they can be, else text."""
    with open(path, newline="", encoding="utf-8") as stream:
        reader = csv.DictReader(stream)
        rows, columns = list(reader), {}
    for name in reader.fieldnames:
        try:
            columns[name] = np.array([float(row[name] or "nan") for row in rows])
        except ValueError:
            columns[name] = np.array([row[name] for row in rows])
    return columns


def estimate_csv(*arguments):
    cli("estimate", *arguments, "-o", "out.csv")
    return read_csv("out.csv")


def write_root(path, trees, rntuple=False):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w+b") as stream, uproot.recreate(stream) as file:
        for name, data in trees.items():
            branches = {field: data[field] for field in data.fields} if isinstance(data, ak.Array) else data
            branches = {key: ak.to_packed(ak.Array(values)) for key, values in branches.items()}
            if rntuple:
                file[name] = branches
                continue
            tree = file.mktree(name, {key: values.type.content for key, values in branches.items()})
            if len(next(iter(branches.values()))):
                tree.extend(branches)
    return path


def geometry(tracks):
    """The points, starts and ends of records in the tracks layout, as `mcslib.estimate` takes them."""
    vertices = (np.stack([ak.to_numpy(tracks[f"{name}_{axis}"]) for axis in "xyz"], 1) for name in ("start", "end"))
    return tracks[["x", "y", "z"]], *(vertex.astype(float) for vertex in vertices)


def one_track(tracks, index):
    _, start, end = geometry(tracks)
    return np.stack([ak.to_numpy(tracks[axis][index]) for axis in "xyz"], 1).astype(float), start[index], end[index]


def clouds_of(tracks):
    _, start, end = geometry(tracks)
    return Clouds(
        flat_list(tracks.x)[0], *(flat_list(tracks[axis])[1] for axis in "xyz"), start, end, np.zeros(len(start))
    )


def one_cloud(points, start, end):
    return Clouds(np.array([0, len(points)]), *points.T, np.array([start], float), np.array([end], float), np.zeros(1))


def simulate(path, muons, seed, simulator=None, data=False, **sample):
    settings = Simulate.parse({"muons": muons, "seed": seed, **sample})
    simulate_file(
        path, settings, Simulator.parse(simulator or {}), Detector().volume, np.arange(3420, 25769), data=data
    )
    return path


def usable_tracks(path):
    """A file's tracks that have an estimate, with truth, weights and containment."""
    with open_ntuple(path) as ntuple:
        chunk = ntuple.read(0, ntuple.entries, full=True)
    tracks = extract_tracks(chunk.clouds, nodes=True)
    for name in ("true_energy", "weight"):
        tracks[name] = chunk.columns[name]
    tracks["contained"] = chunk.columns["contained_flag"] > 0
    return ak.to_packed(tracks[flat_columns(tracks)["status"] == 0])


def wirecell_trees(tracks, simulation=True):
    """Each muon as an event with a stub of a second muon and a proton. Every tenth event has no muon."""
    n, (_, start, end) = len(tracks), geometry(tracks)
    stub = start + np.array([3.0, -2, 1])
    proton = start[:, None] + np.linspace(0.5, 12, 20)[:, None] * np.array([0.0, 0.6, -0.8])
    none = np.arange(n) % 10 == 9

    def particles(*rows):
        return ak.from_regular(ak.Array(np.stack(rows, 1).astype(np.float32)), axis=1)

    def four(vector, last=0.0):
        return np.column_stack([vector, np.broadcast_to(last, n)])

    ids = {name: tracks[name] for name in ("run", "subrun", "event")}
    pfeval = {
        **ids,
        "reco_pdg": ak.from_regular(ak.Array(np.where(none[:, None], 2212, np.array([13, 2212, 13], np.int32)))),
        "reco_startXYZT": particles(four(start), four(start), four(start)),
        "reco_endXYZT": particles(four(stub), four(proton[:, -1]), four(end)),
        "reco_startMomentum": particles(four(start, 0.12), four(start, 9.0), four(start, 0.5)),
    }
    evaluation = {**ids, "match_isFC": tracks.contained}
    if simulation:
        pfeval["truth_muonMomentum"] = four(start, np.where(none, -1, ak.to_numpy(tracks.true_energy))).astype(
            np.float32
        )
        evaluation |= {"weight_cv": np.resize([1.2, 0.8, np.nan, -1, 100], n), "weight_spline": np.full(n, 0.5)}
    cloud = {
        f"Trecchargeblob_spacepoints_{axis}": ak.concatenate(
            [ak.from_regular(ak.Array(proton[..., k])), tracks[axis]], axis=1
        )
        for k, axis in enumerate("xyz")
    }
    return {
        "wcpselection/T_PFeval": pfeval,
        "wcpselection/T_spacepoints": cloud,
        "wcpselection/T_eval": evaluation,
        "wcpselection/T_BDTvars": {
            "numu_cc_flag": np.resize([1.0, 0, 1, -1], n),
            "numu_score": np.resize([2.0] * 6 + [0.9], n),
        },
        "wcpselection/T_pot": {"pot_tor875good": np.array([1e17, 2e17])},
    }


def snakemake(folder, config, *arguments, root=ROOT, fails=False):
    (folder / "c.json").write_text(json.dumps(config))
    command = [sys.executable, "-m", "snakemake", "-s", root / "Snakefile", "--cores", "2", "--configfile", "c.json"]
    environment = os.environ | {"PYTHONPATH": str(root)}
    done = subprocess.run(
        [*command, "--scheduler", "greedy", *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert (done.returncode != 0) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


def assert_documented(run):
    page = (ROOT / "docs/outputs.md").read_text(encoding="utf-8")
    patterns = [re.sub(r"[A-Z]+", r"\\w+", name) for name in re.findall(r"`(\w+)`", page) if not name.isupper()]
    for path in (*(run / "results/figures").iterdir(), *(run / "results/tables").iterdir()):
        assert any(re.fullmatch(pattern, path.stem) for pattern in patterns), path.name
