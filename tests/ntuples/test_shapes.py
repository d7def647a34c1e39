"""The shapes in which experiments store points, and the layouts that `inspect` drafts for them."""

from pathlib import Path

import awkward as ak
import numpy as np
import pytest
import uproot
from helpers import DATA, cli, estimate_csv, geometry, read_csv, wirecell_trees, write_root

import mcslib
from mcslib.evaluation.comparison import Prediction, covariances
from mcslib.evaluation.exposure import Exposure, Scaling
from mcslib.evaluation.spectrum import Spectrum
from mcslib.ntuples.detect import open_ntuple
from mcslib.ntuples.expressions import evaluate

pytestmark = pytest.mark.usefixtures("here")
PER_EVENT = np.tile([3, 0, 1, 2], 4)
IDS = {"run": np.ones(16, np.int32), "subrun": np.ones(16, np.int32), "event": np.arange(16)}


@pytest.fixture(scope="module")
def few(sample):
    return ak.to_packed(sample[:24])


def by_event(values):
    return ak.unflatten(values, PER_EVENT)


def flat_caf(tracks, prefix="rec.slc.reco.pfp.trk"):
    counts = by_event(ak.values_astype(ak.num(tracks.x), np.int32))
    branches = {f"{prefix}.calo.2.points.{k}": ak.flatten(by_event(tracks[k]), axis=2) for k in "xyz"}
    branches |= {f"{prefix}.{v}.{k}": by_event(tracks[f"{v}_{k}"]) for v in ("start", "end") for k in "xyz"}
    first = ak.values_astype(ak.Array([(np.cumsum(each) - each).tolist() for each in counts.tolist()]), np.int32)
    branches |= {f"{prefix}.calo.2.points..length": counts, f"{prefix}.calo.2.points..idx": first}
    return branches | {f"rec.hdr.{name.replace('event', 'evt')}": values for name, values in IDS.items()}


def anatree(tracks, name="trkxyz_pmtrack"):
    padded, counts = np.zeros((len(tracks), 3, 1300, 3), np.float32), np.zeros((len(tracks), 3), np.int16)
    for row, track in enumerate(tracks):
        counts[row, 2] = len(track.x)
        padded[row, 2, : len(track.x)] = np.stack([track.x, track.y, track.z], axis=1)
    branches = {f"trk{v}{k}_pmtrack": by_event(tracks[f"{v}_{k}"]) for v in ("start", "end") for k in "xyz"}
    return branches | IDS | {name: by_event(padded), "ntrkhits_pmtrack": by_event(counts)}


def pelee(tracks):
    branches = {f"{k}_y": tracks[k] for k in "xyz"} | {"run": tracks.run, "sub": tracks.subrun, "evt": tracks.event}
    return branches | {f"trk_sce_{v}_{k}": tracks[f"{v}_{k}"] for v in ("start", "end") for k in "xyz"}


def padded(tracks):
    filled = {f"p{k}_cm": ak.to_numpy(ak.fill_none(ak.pad_none(tracks[k], 1300, clip=True), 0)) for k in "xyz"}
    return filled | {"used": ak.num(tracks.x)} | {k: tracks[k] for k in tracks.fields if k.startswith(("start", "end"))}


def assert_energies(out, tracks):
    real = out.get("track", 0 * out["entry"]) >= 0
    np.testing.assert_allclose(out["energy"][real], mcslib.estimate(*geometry(tracks)).energy, rtol=1e-6)


@pytest.mark.parametrize(
    ("tree", "make"), [("recTree", flat_caf), ("analysistree/anatree", anatree), ("nu/CalorimetryAnalyzer", pelee)]
)
def test_built_in_layouts(few, tree, make):
    write_root("a.root", {tree: make(few)}, rntuple=make is anatree)
    assert_energies(estimate_csv("a.root", "--chunk-size", 5), few)


@pytest.mark.parametrize("tree", ["tracks", "ana/recTree"])
@pytest.mark.parametrize("make", [lambda t: flat_caf(t, "my.trk"), lambda t: anatree(t, "where"), pelee, padded])
def test_drafts_work_whatever_the_tree_is_called(few, tree, make):
    branches = make(few)
    write_root("a.root", {tree: branches}, rntuple="where" in branches)
    Path("draft.yaml").write_text(cli("inspect", "a.root").stdout)
    assert_energies(estimate_csv("a.root", "--layout", "draft.yaml"), few)


def test_counts_that_overrun_spoil_only_their_row(few):
    branches, name = flat_caf(few), "rec.slc.reco.pfp.trk.calo.2.points..length"
    branches[name] = by_event(ak.num(few.x) + 5000 * (np.arange(24) == 1))
    status = estimate_csv(write_root("a.root", {"recTree": branches}))["status"]
    assert np.flatnonzero(status == "bad_input").tolist() == [1]


def test_an_index_on_any_axis():
    values = {"a": ak.Array([[[1.0, 2], [3]], [[4]]])}
    assert evaluate("a[1, :]", values.get).tolist() == [[3], []]
    np.testing.assert_array_equal(evaluate("a[0, 1] + a[-1, 0]", values.get), [5, np.nan])


@pytest.mark.parametrize(
    "lines",
    [
        "points: {x: pts.fX, y: pts.fY, z: pts.fZ}",
        "points: {x: fx, y: fy, z: fz}\nstart: {x: vtx.fX, y: vtx.fY, z: vtx.fZ}",
        "points: {x: fx, y: fy, z: fz}\nstart: {x: begin.x, y: begin.y, z: begin.z}",
        "points: {x: hx, y: hy, z: hz}",
    ],
)
def test_members_and_packed_floats(lines):
    Path("l.yaml").write_text(f"trees: [ana]\n{lines}")
    assert estimate_csv(DATA / "members.root", "--layout", "l.yaml")["energy"] == pytest.approx([0.95345], rel=1e-4)


def test_errors_name_their_cause():
    Path("l.yaml").write_text("trees: [ana]\npoints: {x: pts, y: pts, z: pts}")
    assert ".fX" in cli("estimate", DATA / "members.root", "--layout", "l.yaml", "-o", "x.csv", fails=True).output
    assert "never closed" in cli("estimate", DATA / "unclosed.root", "-o", "x.csv", fails=True).output


def test_reads_if_uproots_private_setting_is_gone(few, monkeypatch):
    write_root("a.root", {"tracks": few})
    monkeypatch.setattr(uproot, "ZLIB", object)
    assert_energies(estimate_csv("a.root"), few)


def test_a_comment_after_a_name_in_a_list(few):
    write_root("a.root", {"tracks": few})
    Path("all.txt").write_text("a.root   # the good run\n")
    assert_energies(estimate_csv("all.txt"), few)


def test_signalling_nan_and_no_t0(few):
    unset = np.full(24, 0x7FA00000, np.uint32).view(np.float32)
    branches = {k: few[k] for k in few.fields} | {"start_x": unset, "end_x": unset, "true_energy": unset}
    assert "Warning" not in cli("estimate", write_root("a.root", {"tracks": branches}), "-o", "a.csv").output
    assert_energies(read_csv("a.csv"), few)
    assert "Warning" not in cli("inspect", "a.root").output


@pytest.mark.parametrize("name", ["spine_v1.h5", "spine_v2.h5"])
def test_spine(sample, name):
    """The second is in voxel units."""
    out, expected = estimate_csv(DATA / name), mcslib.estimate(*geometry(sample[:5]))
    assert (out["event"].tolist(), out["track"].tolist()) == ([10, 10, 11, 12, 12, 12], [0, 1, -1, 0, 1, 2])
    np.testing.assert_allclose(np.delete(out["energy"], 2), expected.energy, rtol=2e-3)
    with open_ntuple(DATA / name) as file:
        columns = next(file.chunks(full=True)).columns
    assert columns["selected"].tolist() == [True, True, False, True, False, True]
    np.testing.assert_allclose(columns["true_energy"][[0, 1, 3]], sample.true_energy[:3])
    assert np.isnan(columns["true_energy"][4:]).all()  # A proton, and a muon with no match.
    assert "layout: spine" in cli("inspect", DATA / name).output


def test_trees_are_checked_for_alignment_under_any_usual_name(few):
    weights = {"sub": few.subrun, "evt": few.event[::-1], "weightsFlux": np.ones((24, 2), np.uint16)}
    write_root("w.root", wirecell_trees(few) | {"nuselection/NeutrinoSelectionFilter": weights})
    with open_ntuple("w.root") as file, pytest.raises(mcslib.McsError, match="event numbers differ"):
        next(file.chunks(full=True, universes=True))


def test_every_cross_section_knob_with_its_divisor_behind_an_empty_form(few):
    knobs = {"RPA_CCQE_UBGenie": [1.2, 0.8], "XSecShape_CCMEC_UBGenie": [1, 1.2], "xsr_scc_Fa3_SCC": [1.1] * 10}
    trees = wirecell_trees(few)
    trees["wcpselection/T_eval"] |= {"weight_cv": np.ones(24), "weight_spline": np.ones(24)}
    trees["wcpselection/T_weight"] = {name: np.tile(values, (24, 1)) for name, values in knobs.items()}
    empty = ak.zip({"first": [["a"]] * 24, "second": [[[1.0]]] * 24}, depth_limit=2)[:, :0]
    with open_ntuple(write_root("w.root", trees | {"wcpweights/T_wgt": {"mcweight": empty}}, True)) as file:
        universes = next(file.chunks(full=True, universes=True)).universes
        divisors = {name: file.divisor(name, table.shape[1]) for name, table in universes.items()}
    model = Spectrum.fill(np.zeros(24), (0, 1), np.ones(24), universes).normalised(divisors)
    assert covariances(Prediction(model))["cross_section"][0, 0] / 24**2 == pytest.approx(0.04 + 0.04 + 0.01)


def test_pot_of_beam_data_and_unset_pot(few):
    trees = wirecell_trees(few, simulation=False)
    for stored, expected in ((1e5, 1e17), (np.nan, None)):
        write_root("w.root", trees | {"wcpselection/T_pot": {"pot_tor875good": np.array([stored])}})
        with open_ntuple("w.root") as file:
            assert file.record()["pot"] == expected
    assert "factor of 1e-12" in Scaling([Exposure("a", "data", 1e5), Exposure("b", "simulation", 1e17)]).doubts(0, 0)[0]
    sane = Scaling([Exposure("a", "data", 1e17), Exposure("b", "simulation", 1e17)])
    assert (sane.doubts(100, 110), len(sane.doubts(1000, 10))) == ([], 1)


@pytest.mark.parametrize(
    "name",
    [
        "sbn_caloskim",
        "icarus_caloskim_data",
        "protodune_beamana",
        "pelee_calorimetry",
        "sbn_flat_caf",
        "larsoft_anatree",
    ],
)
def test_files_that_root_wrote(reference_data, name):
    assert "Warning" not in cli("estimate", reference_data / f"layouts/{name}.root", "-o", "a.csv").output
    expected = estimate_csv(reference_data / "geant4_runs45.root")["energy"][:60]
    agree = np.isclose(read_csv("a.csv")["energy"][:60], expected, rtol=2e-3, equal_nan=True)
    assert agree.mean() >= (0.75 if name[0] == "p" else 1)  # Those two have sorted points, or vertices of 16 bits.
