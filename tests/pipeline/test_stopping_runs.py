"""Whole runs on stopping muons."""

import pytest
from helpers import SAMPLE, assert_documented, read_csv, snakemake

from mcslib import load_tune

pytestmark = pytest.mark.workflow
ONE_RUN = "extends: tracks\nrun: 1\n"


def test_a_few_muons_of_one_run_reach_the_report(tmp_path):
    (tmp_path / "one_run.yaml").write_text(ONE_RUN)
    sample = {"kind": "stopping", "files": str(SAMPLE), "layout": "one_run.yaml"}
    snakemake(tmp_path, {"samples": {"data": sample}, "estimators": ["learned"]})
    report = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    for text in ("split by event", "cannot determine the detector resolutions", "Not reversed", "cut_tracks_learned"):
        assert text in report
    assert load_tune(tmp_path / "results/tune/tune.yaml").provenance["tuned_on"] == "stopping"
    assert_documented(tmp_path)


def test_both_tunes_side_by_side(tmp_path):
    samples = {
        "mc": {"simulate": {"muons": 3000}},
        "data": {"kind": "stopping", "simulate": {"muons": 5000, "seed": 2, "response": {"noise_scale": 1.5}}},
    }
    config = {"samples": samples, "estimators": ["segments"], "stopping": {"pieces": {"lengths": [150]}}}
    assert "the tune is biased on this data" in snakemake(tmp_path, config, "--", "results/tables/tunes.csv")
    table = read_csv(tmp_path / "results/tables/tunes.csv")
    median = dict(zip(zip(table["tune"], table["sample"], strict=True), table["median"], strict=True))
    assert median["simulation", "data"] < -4 < median["stopping", "data"] < 6
    names = {"tune": "simulation", "stopping": "stopping"}
    assert {name: load_tune(tmp_path / f"results/tune/{name}.yaml").provenance["tuned_on"] for name in names} == names
