"""A command loads only what it needs, and the shortcuts change nothing that the user sees."""

import os
import pickle
import subprocess
import sys
from functools import partial

import pytest
from typer.models import OptionInfo
from typer.testing import CliRunner
from typer.utils import get_params_from_function

import femvane as fv
from femvane.cli.main import build_app
from femvane.cli.painter import painter
from femvane.common.memory import usable_cores

SMALL = ("--set=mesh.cells=[1,2]", "--set=solver.steps=2")


@pytest.mark.parametrize("words", [["--help"], ["sweep", "--help"], ["interpret", "--help"]])
def test_the_part_of_the_application_gives_the_help_of_the_whole(words):
    whole, part = (CliRunner().invoke(app, words) for app in (build_app(), build_app(words[0])))
    assert part.exit_code == 0 and part.output == whole.output


def test_an_option_with_its_own_name_for_a_placeholder_spells_its_flag():
    """Some versions of typer would otherwise spell it in capitals."""
    apps, spelled = [build_app()], []
    for app in apps:
        apps += [group.typer_instance for group in app.registered_groups]
        for command in app.registered_commands:
            for name, meta in get_params_from_function(command.callback).items():
                given = meta.default
                if isinstance(given, OptionInfo) and given.metavar == name.upper():
                    spelled.append(f"--{name}" in given.param_decls)
    assert spelled and all(spelled)


def test_a_plane_run_loads_no_large_library_that_it_does_not_use(femvane, tmp_path):
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    for _ in range(2):  # compiling a kernel needs more
        log = femvane("simulate", "triaxial", *SMALL, "--no-figures", env=env).stderr
        if "Compiling" not in log:
            break
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    unused = {"petsc4py", "dolfinx", "matplotlib", "pint", "pyvista", "mpi4py.MPI"}
    assert "numba" in loaded and not loaded & unused


def test_the_worker_draws_what_the_stored_result_gives(tmp_path):
    script = (
        "import atexit, sys; from femvane.cli.main import main;"
        "atexit.register(lambda: print('matplotlib.figure' in sys.modules)); main()"
    )
    command = [sys.executable, "-c", script, "simulate", "triaxial", *SMALL, "--out", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.endswith(f"{usable_cores() == 1}\n"), "which process drew"
    assert "Warning" not in done.stderr
    assert b"<image " in (tmp_path / "out/report.html").read_bytes()
    result = fv.load_result(tmp_path / "out")
    assert (tmp_path / "out/triaxial.png").read_bytes() == result.pictures()["triaxial"].png


@pytest.mark.parametrize("name", ["vane", "triaxial", "oedometer"])
def test_the_worker_needs_no_numba(name, tmp_path):
    result = fv.simulate(fv.load_case(name, {"mesh.refinement": 0.3}), out=tmp_path / "run")
    script = (
        "import pickle, sys; from femvane.cli.painter import _prepare; _prepare();"
        "pickle.load(sys.stdin.buffer).present(); sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(result), check=True)


def test_the_figures_are_drawn_here_if_the_worker_dies(monkeypatch):
    monkeypatch.setattr("femvane.cli.painter.usable_cores", lambda: 2)
    monkeypatch.setattr("femvane.cli.painter._prepare", partial(os._exit, 1))
    result = fv.simulate(fv.load_case("element", {"solver.steps": 2}))
    with painter(wanted=True) as paint:
        assert list(paint(result)[0]) == ["element"]
