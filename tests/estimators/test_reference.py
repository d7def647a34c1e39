"""Agreement with the collaboration's C++."""

import awkward as ak
import numpy as np
import pytest
import uproot
from helpers import DATA, SAMPLE, clouds_of, estimate_csv, read_csv

from mcslib.ntuples.detect import open_ntuple
from mcslib.tracks.extract import extract_tracks

pytestmark = pytest.mark.usefixtures("here")


def agreement(ours, theirs):
    given = theirs > 0
    return np.mean(np.abs(ours[given] / theirs[given] - 1) < 0.005)


def assert_same_segments(tracks, reference):
    segments = ak.flatten(tracks.segments[np.unique(reference["event"]).astype(int)])
    for name, tolerance in (("n_points", 0), ("distance", 1e-4), ("vx", 1e-6), ("theta_xz", 1e-6), ("theta_yz", 1e-6)):
        np.testing.assert_allclose(ak.to_numpy(segments[name]), reference[name], atol=tolerance, rtol=0)


def test_segments_and_angles(sample):
    assert_same_segments(extract_tracks(clouds_of(sample)), read_csv(DATA / "reference_segments.csv"))


def test_energies_lengths_and_ambiguities():
    ours, theirs = estimate_csv(SAMPLE), read_csv(DATA / "reference_energies.csv")
    assert agreement(ours["energy"], theirs["energy"]) >= 0.98
    np.testing.assert_allclose(ours["length"], theirs["length"], atol=1e-4)
    np.testing.assert_allclose(ours["range_energy"], theirs["range_energy"], atol=1e-6)
    assert np.nanquantile(np.abs(np.log(ours["ambiguity"] / theirs["ambiguity"])), 0.95) < 0.03
    given = np.isfinite(theirs["energy"])
    assert np.array_equal(ours["status"][given] == "at_limit", theirs["energy"][given] > 4.1)


def test_all_geant4_muons(reference_data):
    ours = estimate_csv(reference_data / "geant4_runs45.root")
    assert agreement(ours["energy"], read_csv(reference_data / "reference_energies.csv")["energy"]) >= 0.98


def test_microboone_muon(reference_data):
    ours = estimate_csv(reference_data / "microboone_muon.root")
    expected = {"energy": 0.698501, "ambiguity": 1.011e-4, "length": 271.62, "range_energy": 0.726423}
    assert {name: ours[name][0] for name in expected} == pytest.approx(expected, rel=1e-3)
    with open_ntuple(reference_data / "microboone_muon.root") as file:
        tracks = extract_tracks(file.read(0, 1).clouds)
    assert_same_segments(tracks, read_csv(reference_data / "microboone_muon_segments.csv"))


def test_wirecell_file_written_by_root(reference_data):
    path = reference_data / "wirecell_layout.root"
    ours = estimate_csv(path)
    with uproot.open(path) as file:
        theirs = file["wcpselection/T_PFeval"]["mcs_emu_MCS"].array(library="np")
        first = dict(
            zip(
                *(file[f"wcpweights/T_wgt/mcweight/mcweight.{k}"].array()[0].tolist() for k in ("first", "second")),
                strict=True,
            )
        )
    assert len(ours["energy"]) == 300
    assert agreement(ours["energy"], theirs) >= 0.96
    with open_ntuple(path) as file:
        chunk = file.read(0, 1, full=True, universes=True)
    flux = chunk.columns["weight"][0] * np.array(first["expskin_FluxUnisim"])
    np.testing.assert_allclose(chunk.universes["flux:expskin_FluxUnisim"][0], flux, rtol=1e-6)
