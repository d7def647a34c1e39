"""The config, its schema and its template."""

import re
from pathlib import Path

import jsonschema
import pytest
import yaml
from helpers import ROOT

from mcslib.errors import ConfigError
from mcslib.files import read_yaml
from mcslib.pipeline.config import read_config
from mcslib.pipeline.plan import load_config
from mcslib.pipeline.template import schema_text

pytestmark = pytest.mark.usefixtures("here")


DEMO = ROOT / "config/config.yaml"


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


def test_environment_pins_match_the_lock():
    locked = {line.split(" ;")[0] for line in (ROOT / "requirements.lock").read_text().splitlines()}
    assert set(read_yaml(ROOT / "environment.yml")["dependencies"][-1]["pip"]) <= locked
