"""Reading text as people save it."""

from pathlib import Path

import pytest
from helpers import DATA, ROOT

from mcslib import load_tune
from mcslib.files import read_yaml
from mcslib.ntuples.layout import load_layout
from mcslib.pipeline.config import read_config
from mcslib.pipeline.plan import load_config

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


def test_leading_zeros_and_words_that_yaml_takes_for_something_else():
    Path("c.yaml").write_text(
        "samples: {mc: {files: a}, on: {kind: data, files: b}, off: {kind: beam_off, files: c}}\n"
        "periods: {runs: {no: [005000, 005777], yes: [006000, 008999]}, tune: [no], validation: [yes]}\n"
        "tuning: {fits: {handover: off}}\nfigures: {label: 12:30}"
    )
    config = load_config({}, ["c.yaml"], DEMO)
    assert list(config.samples) == ["mc", "on", "off"]
    assert config.periods.runs == {"no": (5000, 5777), "yes": (6000, 8999)}
    assert (config.tuning.fits.handover, config.figures.label) == (False, "12:30")
