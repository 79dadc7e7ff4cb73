import os
import subprocess
import sys

import pytest

from constitutive.arrays import kernel

HELPER = """
from constitutive.arrays import inlined
SHIFT = {}
@inlined
def scale(x): return {} * x
"""
KERNEL = """
from constitutive.arrays import kernel
from helper import SHIFT, scale
@kernel
def apply(x): return scale(x) + SHIFT
print(apply(1.0), sum(apply.stats.cache_hits.values()))
"""


@pytest.fixture
def call(tmp_path):
    """The kernel's value in a new process, and whether it came from the cache."""
    (tmp_path / "own.py").write_text(KERNEL)

    def run(shift, factor, **variables):
        (tmp_path / "helper.py").write_text(HELPER.format(shift, factor))
        env = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
        printed = subprocess.check_output([sys.executable, "-B", tmp_path / "own.py"], env=env)
        return tuple(map(float, printed.split()))

    return run


def test_a_changed_helper_or_a_damaged_cache_is_compiled_again(call, tmp_path):
    assert [call(0, 2), call(0, 2), call(1, 3)] == [(2, 0), (2, 1), (4, 0)]
    for file in tmp_path.glob("__pycache__/*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert call(1, 3) == (4, 0)


def test_a_kernel_runs_where_no_cache_can_be_written(call, tmp_path):
    for name in ("__pycache__", "home"):  # a file in the folder's place stops even the superuser
        (tmp_path / name).touch()
    home = str(tmp_path / "home")
    assert call(0, 2, HOME=home, XDG_CACHE_HOME=home) == (2, 0)
    assert not list(tmp_path.rglob("*.nbi"))


@kernel
def twice(x):
    return 2 * x


def test_a_kernel_may_not_call_another_whose_source_the_cache_does_not_keep():
    with pytest.raises(TypeError, match="inlined"):
        kernel(lambda x: twice(x))(1.0)
