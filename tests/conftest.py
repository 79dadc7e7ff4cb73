import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import femvane as fv

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def femvane(tmp_path):
    """Run the command in an empty folder, check its exit code, and return the process."""

    def run(*arguments, code=0, env=None):
        command = [sys.executable, "-m", "femvane", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=env)
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        if "--json" in arguments:
            done.json = json.loads(done.stdout)
        return done

    return run


@pytest.fixture(scope="session")
def run():
    """Simulate an example with keys changed; a double underscore stands for the dot."""

    def simulate(example, out=None, **keys):
        overrides = {key.replace("__", "."): value for key, value in keys.items()}
        return fv.simulate(fv.load_case(example, overrides), out=out)

    return simulate


@pytest.fixture
def real_data():
    """The folder of real laboratory and site files, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real laboratory and site files are not beside this checkout")
    return folder


@pytest.fixture
def gfortran():
    """The compiler, for a test that builds a UMAT."""
    if not (found := shutil.which("gfortran")):
        pytest.skip("a UMAT needs gfortran, which this machine does not have")
    return found
