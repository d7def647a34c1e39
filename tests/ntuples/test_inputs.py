"""Files as they come, and files that are wrong."""

import contextlib
import http.server
import os
import re
import threading
import zlib
from pathlib import Path

import awkward as ak
import numpy as np
import pytest
import uproot
from helpers import SAMPLE, cli, estimate_csv, wirecell_trees, write_root

from mcslib import McsError, Status
from mcslib.pipeline.inputs import InputFile

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("rntuple", [False, True])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_storage_forms(sample, rntuple, dtype):
    converted = {k: ak.values_astype(sample[k], dtype) if k[-1] in "xyz" else sample[k] for k in sample.fields}
    write_root("a.root", {"tracks": converted}, rntuple)
    np.testing.assert_equal(estimate_csv("a.root", "--chunk-size", 50), estimate_csv(SAMPLE))


def test_many_baskets_and_the_last_cycle(sample):
    with uproot.recreate("a.root") as file:
        for tracks in (sample[:7], sample):
            tree = file.mktree("tracks", {k: sample[k].type.content for k in sample.fields})
            for first in range(0, len(tracks), 13):
                tree.extend({k: tracks[k][first : first + 13] for k in sample.fields})
    np.testing.assert_equal(estimate_csv("a.root", "--chunk-size", 9), estimate_csv(SAMPLE))


@pytest.mark.parametrize("rntuple", [False, True])
def test_empty_tree(sample, rntuple):
    write_root("empty.root", {"tracks": sample[:0]}, rntuple)
    out = estimate_csv("empty.root")
    assert (list(out), len(out["energy"])) == (list(estimate_csv(SAMPLE)), 0)
    cli("estimate", "empty.root", SAMPLE, "empty.root", "-o", "out.root")
    with uproot.open("out.root") as file:
        assert file["mcs"].num_entries == 120


def test_globs_lists_and_odd_names(sample):
    names = ["a/same.root", "b/same.root", "odd [1] {x} #é:t::u%20*.root", "lists/beside.root"]
    for k, name in enumerate(names):
        write_root(name, {"tracks": sample[30 * k : 30 * k + 30]})
    Path("lists/all.txt").write_bytes(f"\ufeff# files\r\n\r\n  {names[2]}\r\nbeside.root\r\n".encode())
    expected = estimate_csv(SAMPLE) | {"entry": np.tile(np.arange(30), 4)}
    np.testing.assert_equal(estimate_csv("?/same.root", "lists/all.txt"), expected)


def test_root_output_is_a_friend_tree():
    cli("estimate", SAMPLE, "-o", "odd: name.root")
    with uproot.open(Path("odd: name.root")) as file:
        assert file.classname_of("mcs") == "TTree"
        tree = file["mcs"].arrays(library="np")
    table = estimate_csv(SAMPLE)
    assert list(tree)[:9] == [
        "run",
        "subrun",
        "event",
        "status",
        "energy",
        "ambiguity",
        "length",
        "range_energy",
        "n_segments",
    ]
    assert [Status(code).name for code in tree.pop("status")] == list(table["status"])
    for name, values in tree.items():
        np.testing.assert_allclose(values, table[name], rtol=1e-7)


class Ranges(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self):
        content = SAMPLE.read_bytes()
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        body = content[int(span[1]) : int(span[2]) + 1] if span else content
        self.send_response(404 if self.path != "/a.root" else 206 if span else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return body

    def do_GET(self):
        with contextlib.suppress(ConnectionError):
            self.wfile.write(self.do_HEAD())

    def log_message(self, *arguments):
        pass


def test_remote_file():
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            url = f"http://127.0.0.1:{server.server_port}"
            np.testing.assert_equal(estimate_csv(f"{url}/a.root"), estimate_csv(SAMPLE))
            assert f"{url}/b.root: no such file" in cli("estimate", f"{url}/b.root", "-o", "x.csv", fails=True).output
            assert str(SAMPLE.stat().st_size) in InputFile("mc", "a", f"{url}/a.root").fingerprint
            with pytest.raises(McsError, match=r"b\.root: no such file"):
                assert InputFile("mc", "b", f"{url}/b.root").fingerprint
        finally:
            server.shutdown()


def test_baskets_are_inflated_by_libdeflate(monkeypatch):
    """The setting that uproot documents changes only how it compresses."""
    sizes, inflate = [], zlib.decompress
    monkeypatch.setattr(zlib, "decompress", lambda data, **options: sizes.append(len(data)) or inflate(data, **options))
    estimate_csv(SAMPLE)
    assert max(sizes, default=0) < 10_000


def changed_wirecell(sample, tree, branches):
    trees = wirecell_trees(sample)
    trees[f"wcpselection/{tree}"] = branches(trees[f"wcpselection/{tree}"])
    write_root("bad.root", trees)


def damaged(_):
    content = bytearray(SAMPLE.read_bytes())
    content[60_000:60_200] = bytes(200)
    Path("bad.root").write_bytes(content)


FAULTS = {
    "no such file": lambda sample: None,
    "the file is empty": lambda sample: Path("bad.root").touch(),
    "is a folder": lambda sample: Path("bad.root").mkdir(),
    "not a ROOT file": lambda sample: Path("bad.root").write_text("x,y,z\n"),
    "truncated": lambda sample: Path("bad.root").write_bytes(SAMPLE.read_bytes()[:100_000]),
    "is truncated": lambda sample: Path("bad.root").write_bytes(SAMPLE.read_bytes()[:50]),
    "is the file damaged": damaged,
    "it has no trees": lambda sample: write_root("bad.root", {}),
    "branch end_y is missing": lambda sample: write_root("bad.root", {"tracks": ak.without_field(sample, "end_y")}),
    "one list of numbers": lambda sample: write_root("bad.root", {"tracks": ak.with_field(sample, sample.run, "x")}),
    "unequal length": lambda sample: changed_wirecell(
        sample, "T_eval", lambda tree: {k: v[1:] for k, v in tree.items()}
    ),
    "not aligned": lambda sample: changed_wirecell(
        sample, "T_eval", lambda tree: {k: v[::-1] for k, v in tree.items()}
    ),
}


@pytest.mark.parametrize("cause", FAULTS)
@pytest.mark.parametrize("output", ["out.csv", "out.root"])
def test_a_bad_file_is_named_and_leaves_no_output(sample, cause, output):
    FAULTS[cause](sample)
    Path(output).write_text("earlier")
    (message,) = cli("estimate", SAMPLE, "bad.root", "-o", output, fails=True).output.splitlines()
    assert message.startswith("Error: bad.root: ")
    assert cause in message
    assert Path(output).read_text() == "earlier"
    assert set(os.listdir()) <= {"bad.root", output}


def test_bad_outputs(sample):
    write_root("a.root", {"tracks": sample})
    assert "is also an input" in cli("estimate", "a.root", "-o", "./a.root", fails=True).output
    assert "must end in .root or .csv" in cli("estimate", "a.root", "-o", "a.txt", fails=True).output
    assert "cannot be written" in cli("estimate", "a.root", "-o", "a.root/b.csv", fails=True).output


def test_coordinates_of_unequal_length_spoil_only_their_row(sample):
    shorter = ak.concatenate([sample.y[:1], sample.y[1:2, 1:], sample.y[2:]])
    out, clean = (
        estimate_csv(write_root("a.root", {"tracks": ak.with_field(sample, shorter, "y")})),
        estimate_csv(SAMPLE),
    )
    assert out["status"][1] == "bad_input"
    np.testing.assert_array_equal(np.delete(out["energy"], 1), np.delete(clean["energy"], 1))


@pytest.mark.parametrize(("factor", "unit"), [(10, "mm"), (0.01, "m")])
def test_wrong_units_are_reported(sample, factor, unit):
    write_root("a.root", {"tracks": {k: sample[k] * factor if k[-1] in "xyz" else sample[k] for k in sample.fields}})
    assert re.search(rf"Warning: a.root: .* in {unit}\?", cli("estimate", "a.root", "-o", "x.csv").stderr)
    assert f"in {unit}?" in cli("inspect", "a.root").output


def test_repeated_events_are_reported(sample):
    assert "Warning" not in cli("estimate", SAMPLE, "-o", "x.csv").output
    write_root("again.root", {"tracks": sample[5:8]})
    assert "again.root: 3 track(s) appear twice" in cli("estimate", SAMPLE, "again.root", "-o", "x.csv").stderr


def test_config_gives_excluded_volumes():
    Path("c.yaml").write_text("detector:\n  excluded: [{x: [120, 140]}]")
    whole, cut = estimate_csv(SAMPLE), estimate_csv(SAMPLE, "--config", "c.yaml")
    assert 0.05 < np.mean(~np.isclose(whole["energy"], cut["energy"], equal_nan=True)) < 0.6


@pytest.mark.parametrize("entry", [0, 6, 13, 15, 17])
def test_display(entry):
    hard = SAMPLE.with_name("hard_tracks.root")
    cli("display", hard, "--entry", entry, "--tune", SAMPLE.with_name("tune_v1.yaml"))
    assert Path(f"hard_tracks_entry{entry}.png").read_bytes().startswith(b"\x89PNG")
    assert "no entry 18" in cli("display", hard, "--entry", 18, fails=True).output
