"""The cache of compiled kernels."""

import os
import subprocess
import sys

CODE = "import mod; print(mod.twice(21), sum(mod.twice.stats.cache_hits.values()))"
MODULE = "from mcslib.jit.compile import kernel\n\n@kernel\ndef twice(x):\n    return 2 * x\n"


def start(folder, cache):
    environment = os.environ | {"MCSLIB_CACHE_DIR": str(cache)}
    return subprocess.Popen(
        [sys.executable, "-c", CODE], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    )


def test_parallel_jobs_on_a_cold_cache_compile_once(tmp_path):
    (tmp_path / "mod.py").write_text(MODULE)
    jobs = [start(tmp_path, tmp_path / "cache") for _ in range(4)]
    assert sorted(job.communicate()[0] for job in jobs) == ["42 0\n", "42 1\n", "42 1\n", "42 1\n"]


def test_runs_without_a_writable_cache(tmp_path):
    (tmp_path / "mod.py").write_text(MODULE)
    assert start(tmp_path, tmp_path / "mod.py" / "cache").communicate()[0] == "42 0\n"


def test_runs_if_numbas_private_parts_change(tmp_path):
    changed = "import mcslib.jit.compile as c\nc._quick_cache = lambda: __import__('numba.core.gone')\n"
    (tmp_path / "mod.py").write_text(changed + MODULE)
    assert [start(tmp_path, tmp_path / "cache").communicate()[0] for _ in range(2)] == ["42 0\n", "42 1\n"]
