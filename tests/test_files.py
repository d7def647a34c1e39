"""Config, layout and tune files, the FHiCL export, and files stored by released versions."""

import json
import re
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import uproot
import yaml
from helpers import DATA, ROOT, cli, estimate_csv, read_csv

from mcslib import Status, load_tune
from mcslib.cli.workflow import snakemake_command
from mcslib.errors import ConfigError
from mcslib.files import read_yaml
from mcslib.ntuples.layout import load_layout
from mcslib.pipeline.config import read_config
from mcslib.pipeline.plan import load_config
from mcslib.pipeline.template import defaults_text, schema_text
from mcslib.tracks.detector import Box

pytestmark = pytest.mark.usefixtures("here")
DEMO = ROOT / "config/config.yaml"
READERS = {
    DEMO: read_config,
    ROOT / "mcslib/ntuples/layouts/wirecell.yaml": load_layout,
    DATA / "tune_v1.yaml": load_tune,
}


@pytest.mark.parametrize("path", READERS, ids=lambda path: path.name)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_byte_order_marks_and_windows_line_ends(path, encoding):
    Path("saved.yaml").write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert READERS[path]("saved.yaml") == READERS[path](path)


def test_numbers_without_a_decimal_point():
    Path("c.yaml").write_text("a: [1e-3, 6.4e20, 1E3, '1e3']")
    assert read_yaml("c.yaml") == {"a": [0.001, 6.4e20, 1000.0, "1e3"]}
    assert load_config({"cuts": {"min_length": "3e1"}}, [], DEMO).cuts.min_length == 30  # As Snakemake passes it.


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cuts: {min_lenght: 3}", "cuts: unknown key 'min_lenght'; did you mean 'min_length'?"),
        ("sample: {}", "did you mean 'samples'"),
        ("samples: {a: {files: x, knd: data}}", "samples.a: unknown key 'knd'"),
        ("samples: {a: {kind: data, files: x}}", "tuning needs a sample of kind simulation"),
        ("samples: {a: {kind: simulation}}", "either files or simulate"),
        ("periods: {tune: [1, 4]}", "cannot both tune and validate"),
        ("periods: {runs: {a: [1, 5], b: [5, 9]}, tune: [a], validation: [b]}", "no two may overlap"),
        ("performance: {fc_edges: [1, 0.5]}", "must increase"),
        ("cuts: {min_length: .nan}", "finite"),
        ("cuts: {}\ncuts: {}", "line 2: the key 'cuts' appears twice"),
        ("cuts: [", "not valid YAML"),
        ("- a", "key: value"),
    ],
)
def test_wrong_config(text, message):
    Path("c.yaml").write_text(text)
    with pytest.raises(ConfigError, match=rf"^c\.yaml: .*{re.escape(message)}"):
        read_config("c.yaml")


def test_a_section_with_nothing_in_it():
    Path("c.yaml").write_text("figures:\n  # label: SBND\n")
    assert read_config("c.yaml").figures == read_config().figures


def test_run_finds_the_config_and_the_profiles():
    assert "--configfile" not in snakemake_command(())
    cli("init", "-o", "out/config.yaml")
    command = snakemake_command(("--directory=out", "--profile", "htcondor"))
    assert Path(command[command.index("--configfile") + 1]).samefile("out/config.yaml")
    assert read_yaml(Path(command[-1], "config.yaml"))["executor"] == "htcondor"
    assert "nope.yaml: No such file" in cli("run", "--configfile", "nope.yaml", fails=True).output
    Path("config.yaml").write_text("cuts: {}", encoding="utf-16")
    assert "save it as UTF-8" in cli("run", fails=True).output


def test_demo_samples_do_not_leak():
    assert list(load_config({"samples": {"mine": {"files": "a.root"}}}, [], DEMO).samples) == ["mine"]


def test_schema_is_current_described_and_strict():
    text = (ROOT / "workflow/schemas/config.schema.yaml").read_text(encoding="utf-8")
    assert text == schema_text(), "run 'make schema'"
    schema = yaml.safe_load(text)
    assert all(
        "description" in key or "$ref" in key
        for model in (schema, *schema["$defs"].values())
        for key in model["properties"].values()
    )
    for path in (ROOT / "config").glob("*.yaml"):
        jsonschema.validate(read_yaml(path), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"cuts": {"min_lenght": 3}}, schema)


def test_init():
    cli("init")
    assert read_config("config.yaml") == read_config(DEMO)
    assert "exists already" in cli("init", fails=True).output
    cli("init", "--force", "my files/*.root", "--layout", "wirecell")
    assert read_config("config.yaml").samples["simulation"].files == ("my files/*.root",)
    Path("all.yaml").write_text("\n".join(line[2:] for line in defaults_text().splitlines()[1:]), encoding="utf-8")
    assert read_config("all.yaml").plain() == read_config().plain()


def test_environment_pins_match_the_lock():
    locked = {line.split(" ;")[0] for line in (ROOT / "requirements.lock").read_text().splitlines()}
    assert set(read_yaml(ROOT / "environment.yml")["dependencies"][-1]["pip"]) <= locked


def test_tune_of_version_1_opens_whole(full_tune):
    stored = read_yaml(DATA / "tune_v1.yaml")
    assert {key: full_tune.plain()[key] for key in stored} == stored
    full_tune.save("again.yaml")
    assert load_tune("again.yaml") == full_tune


def test_estimates_of_version_1_still_hold():
    stored = read_csv(DATA / "estimates_v1.csv")
    fresh = estimate_csv(DATA / "hard_tracks.root", "--tune", DATA / "tune_v1.yaml", "--method", "kalman")
    assert list(fresh)[: len(stored)] == list(stored)
    np.testing.assert_allclose(fresh["energy"], stored["energy"], rtol=2e-3)
    with uproot.open(DATA / "estimates_v1.root") as file:
        assert json.loads(file["mcs_metadata"])["status"].items() <= {s.name: s.value for s in Status}.items()
        assert [Status(code).name for code in file["mcs"]["status"].array()] == list(fresh["status"])


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format_version": 3}, "upgrade"), ({"theta_yz": []}, "theta_yz"), ({"kalmann": None}, "did you mean 'kalman'")],
)
def test_wrong_tune(change, message):
    Path("t.yaml").write_text(json.dumps(load_tune().plain() | change))
    with pytest.raises(ConfigError, match=rf"t\.yaml: .*{message}"):
        load_tune("t.yaml")


def test_published_constants(reference_data):
    assert load_tune(reference_data / "published_tune.yaml") == load_tune().replace(provenance={})


def test_export_of_the_published_tune():
    result = cli("export", "microboone")
    assert result.stderr == ""
    body = re.search(r"BEGIN_PROLOG\s+wirecellmcs:\s+{(.*)}\s+END_PROLOG", result.stdout, re.S)[1]
    table = yaml.safe_load(body)
    assert table["module_type"] == "WireCellMCS"
    assert table["MCS_res_sigma2_yz"] == [0.1506, 0.06154, 0.03965, 0.04179, 0.07347]
    assert table["MCS_par_sigma1_xz"] == [
        -0.449144931,
        0.793132642,
        -1.29129224,
        0.536765147,
        -0.084910516,
        0.146304242,
    ]
    assert table["MCS_par_ratio_yz"][1] == [0.7, 0.788705752, 5.0, 2.045055158]
    assert len(table) == 13


def test_export_says_when_production_will_differ(full_tune):
    full_tune.replace(detector=full_tune.detector.replace(excluded=[Box(x=(0, 1))])).save("t.yaml")
    assert cli("export", "t.yaml", "-o", "t.fcl").stderr.count("production will differ") == 2
    assert "wirecellmcs" in Path("t.fcl").read_text()


@pytest.mark.parametrize(
    "change", [{"segment_length": 10}, {"highland_factor": 0.8}, {"handover": []}, {"range_table": {"density": 1.3}}]
)
def test_export_refuses(change):
    load_tune().replace(**change).save("t.yaml")
    assert "t.yaml: the FHiCL table cannot express" in cli("export", "t.yaml", "-o", "t.fcl", fails=True).output
    assert not Path("t.fcl").exists()
