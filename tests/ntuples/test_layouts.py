from pathlib import Path

import awkward as ak
import numpy as np
import pytest
import uproot
from helpers import SAMPLE, cli, estimate_csv, geometry, wirecell_trees, write_root

import mcslib
from mcslib.errors import ConfigError
from mcslib.ntuples.detect import open_ntuple
from mcslib.ntuples.expressions import evaluate
from mcslib.ntuples.layout import load_layout
from mcslib.physics.particles import MUON_MASS

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(scope="module")
def energies(sample):
    return ak.to_numpy(mcslib.estimate(*geometry(sample)).energy)


def read_all(path, layout=None):
    with open_ntuple(path, layout) as ntuple:
        return next(ntuple.chunks(full=True, universes=True)), ntuple.pot()


@pytest.mark.parametrize("rntuple", [False, True])
def test_wirecell(sample, energies, rntuple):
    write_root("w.root", wirecell_trees(sample), rntuple)
    out, muon = estimate_csv("w.root"), np.arange(120) % 10 != 9
    assert np.array_equal(out["status"] == "no_muon", ~muon)
    assert np.isclose(out["energy"], energies, rtol=1e-3, equal_nan=True)[muon].mean() > 0.9
    assert out["contained"].tolist() == sample.contained.tolist()
    chunk, pot = read_all("w.root")
    assert pot == 3e17
    assert chunk.columns["weight"][:5] == pytest.approx([0.6, 0.4, 1, 1, 1])
    assert chunk.columns["selected"][:8].tolist() == [True, True, True, False, True, True, False, False]
    np.testing.assert_array_equal(chunk.columns["true_energy"], np.where(muon, sample.true_energy, np.nan))


@pytest.mark.parametrize("form", ["map", "branches", "integers"])
def test_each_form_of_universes(sample, form):
    factors = ak.Array([[2.0, 0.5], [31.0, 0.25], [1.5, 1.5], [], [3.0]])
    knobs = ["All_UBGenie", "horncurrent_FluxUnisim", "reinteractions_proton_Geant4", "unrelated"]
    stored = {
        "map": {
            "wcpweights/T_wgt": {
                "mcweight": ak.zip(
                    {"first": [knobs] * 5, "second": [[row] * 4 for row in factors.tolist()]}, depth_limit=2
                )
            }
        },
        "branches": {"wcpselection/T_weight": dict.fromkeys(knobs, factors)},
        "integers": {
            "nuselection/NeutrinoSelectionFilter": dict.fromkeys(
                ("weightsGenie", "weightsFlux", "weightsReint"), ak.values_astype(factors * 1000, np.uint16)
            )
        },
    }[form]
    write_root("w.root", wirecell_trees(sample[:5]) | stored, rntuple=form == "map")
    weights = {name.split(":")[0]: table for name, table in read_all("w.root")[0].universes.items()}
    # The central weights are 0.6, 0.4, 1, 1, 1, of which the spline gives 0.5 in the first two.
    np.testing.assert_allclose(
        weights["cross_section"], [[1, 0.25], [0.5, 0.125], [1.5, 1.5], [1, 1], [3, 1]], rtol=1e-6
    )
    np.testing.assert_allclose(weights["flux"], [[1.2, 0.3], [0.4, 0.1], [1.5, 1.5], [1, 1], [3, 1]], rtol=1e-6)
    assert np.array_equal(weights.pop("reinteraction"), weights["flux"])
    assert len(weights) == 2


SEVERAL = """
trees: [events]
units: {length: mm, energy: MeV}
drift_axis: z
tracks_per_entry: several
points: {x: px, y: py, z: pz}
start: {x: "begin[0]", y: "begin[1]", z: "begin[2]"}
end: {x: "finish[0]", y: "finish[1]", z: "finish[2]"}
event: evt
contained: stops
truth: {value: momentum, kind: momentum}
"""


@pytest.mark.filterwarnings("ignore::mcslib.McsWarning")
def test_mm_mev_drift_along_z_and_several_tracks_per_entry(sample, energies):
    counts, (_, start, end) = np.tile([3, 0, 1, 2], 20), geometry(sample)
    unset = ak.Array([[-999.0]] * 120)
    branches = {
        f"p{new}": ak.concatenate([unset, sample[old] * np.float64(10)], axis=1)
        for new, old in zip("xyz", "yzx", strict=True)
    }
    branches |= {"begin": 10 * start[:, [1, 2, 0]], "finish": 10 * end[:, [1, 2, 0]], "stops": sample.contained}
    branches["momentum"] = 1e3 * np.sqrt(sample.true_energy**2 - MUON_MASS**2)
    write_root(
        "mm.root", {"events": {"evt": np.arange(80), **{k: ak.unflatten(v, counts) for k, v in branches.items()}}}, True
    )
    Path("mm.yaml").write_text(SEVERAL)
    out = estimate_csv("mm.root", "--layout", "mm.yaml", "--chunk-size", 7)
    real = out["track"] >= 0
    np.testing.assert_allclose(out["energy"][real], energies, rtol=1e-4)
    assert set(out["status"][~real]) == {"no_muon"}
    assert np.array_equal(out["event"], np.repeat(np.arange(80), np.maximum(counts, 1)))
    np.testing.assert_allclose(
        read_all("mm.root", "mm.yaml")[0].columns["true_energy"][real], sample.true_energy, rtol=1e-6
    )
    cli("estimate", "mm.root", "--layout", "mm.yaml", "-o", "out.root")
    with uproot.open("out.root") as file:
        friend = file["mcs"]["energy"].array()
    assert ak.num(friend).tolist() == counts.tolist()
    np.testing.assert_allclose(ak.flatten(friend), energies, rtol=1e-4)


def test_sbn(sample, energies):
    branches = {f"trk.hits2.h.sp.{k}": ak.concatenate([sample[k], [[np.nan]] * 120], axis=1) for k in "xyz"}
    branches |= {f"trk.{vertex}.{k}": sample[f"{vertex}_{k}"] for vertex in ("start", "end") for k in "xyz"}
    branches |= {"trk.meta.run": sample.run, "trk.meta.subrun": sample.subrun, "trk.meta.evt": sample.event}
    branches |= {"trk.truth.p.startE": sample.true_energy, "trk.truth.p.pdg": np.resize([13, -13, 2212], 120)}
    write_root("sbnd.root", {"caloskim/TrackCaloSkim": branches})
    np.testing.assert_allclose(estimate_csv("sbnd.root")["energy"], energies, rtol=1e-7)
    assert read_all("sbnd.root")[0].columns["selected"].all()  # As in data, which has no truth to select by.
    assert np.isfinite(read_all("sbnd.root")[0].columns["true_energy"]).sum() == 80
    write_root("icarus.root", {f"caloskim{side}/TrackCaloSkim": branches for side in "EW"})
    assert "Warning" not in cli("estimate", "icarus.root", "-o", "x.csv").output
    both = estimate_csv("icarus.root")
    np.testing.assert_allclose(both["energy"], np.tile(energies, 2), rtol=1e-7)
    assert both["entry"].tolist() == list(range(240))
    Path("east.yaml").write_text("extends: sbn\ntrees: [caloskimE/TrackCaloSkim]")
    np.testing.assert_allclose(estimate_csv("icarus.root", "--layout", "east.yaml")["energy"], energies, rtol=1e-7)


def test_protodune_takes_vertices_from_the_points(sample):
    branches = {f"reco_beam_calo_{k.upper()}": ak.concatenate([[[-999.0]] * 120, sample[k]], axis=1) for k in "xyz"}
    write_root("p.root", {"pduneana/beamana": branches | {name: sample[name] for name in ("run", "subrun", "event")}})
    np.testing.assert_allclose(estimate_csv("p.root")["energy"], mcslib.estimate(geometry(sample)[0]).energy, rtol=1e-7)


def test_inspect_known_files(sample):
    text = cli("inspect", SAMPLE).output
    assert "layout: tracks\nentries: 120" in text
    assert f"period 4 (validates): {ak.sum(sample.run <= 24319)} entries" in text
    assert "missing: weight" in text
    trees = wirecell_trees(sample, simulation=False)
    del trees["wcpselection/T_BDTvars"]
    text = cli("inspect", write_root("w.root", trees)).output
    assert "missing: truth (no branch truth_muonMomentum)" in text
    assert "problem: w.root: branch numu_cc_flag is missing" in text


def test_inspect_drafts_a_layout_that_works(sample, energies):
    names = {"x": "hit X", "y": "hit Y", "z": "hit Z", "run": "RunNo", "subrun": "SubRunNo", "event": "evt"}
    write_root(
        "odd.root", {"other": {"a": np.arange(3)}, "ana/muons": {names.get(k, k): sample[k] for k in sample.fields}}
    )
    assert "mcslib inspect" in cli("estimate", "odd.root", "-o", "x.csv", fails=True).output
    Path("draft.yaml").write_text(cli("inspect", "odd.root").stdout)
    out = estimate_csv("odd.root", "--layout", "draft.yaml")
    np.testing.assert_allclose(out["energy"], energies, rtol=1e-7)
    assert out["run"].tolist() == sample.run.tolist()


def test_expressions():
    values = {"a": ak.Array([1, 5, 9]), "b.c": ak.Array([[1.0, 2], [], [3]]), "odd name": ak.Array([1, 0, 1])}
    assert evaluate("2 < a <= 9 and not branch('odd name')", values.get).tolist() == [False, True, False]
    np.testing.assert_array_equal(evaluate("where(a > 2, -a % 4, sqrt(a)) + b.c[-1] ** 2", values.get), [5, np.nan, 12])


@pytest.mark.parametrize(
    "text",
    [
        "__import__('pathlib').Path('made').touch()",
        "open('made', 'w')",
        "[k for k in x]",
        "lambda: 1",
        "x.sum()",
        "'a'",
        "x[y]",
        "x +",
    ],
)
def test_expressions_are_never_run_as_python(text):
    Path("bad.yaml").write_text(f'extends: tracks\nselection: "{text}"')
    with pytest.raises(ConfigError, match=r"bad\.yaml: selection: .*(not allowed|not a)"):
        load_layout("bad.yaml")
    assert not Path("made").exists()
