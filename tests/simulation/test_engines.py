import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import femvane as fv
from femvane.cli.ranks import launcher
from femvane.fem.toolchain import missing_compiler

pytestmark = pytest.mark.skipif(bool(missing_compiler()), reason="needs a C compiler")

SPECIMEN = {"mesh.cells": [2, 4], "solver.steps": 8}
FLAGS = [f"--set={key}={value}" for key, value in SPECIMEN.items()]
RELEASED = Path(__file__).parents[1] / "released" / "format-1"
NO_COMPILER = os.environ | {"CC": "no-such-compiler"}


def specimen(**solver):
    keys = {f"solver.{key}": value for key, value in solver.items()}
    return fv.load_case("triaxial", SPECIMEN | keys)


@pytest.fixture(scope="module")
def deviator():
    return pytest.approx(fv.simulate(specimen()).summary.deviator_kPa, rel=2e-4)


@pytest.mark.parametrize(
    ("example", "keys", "column"),
    [
        ("vane-sand", {"test.rotation": "0.7 deg"}, "torque_Nm"),
        ("vane-coupled", {"mesh.refinement": 0.3}, "torque_Nm"),
    ],
)
def test_in_small_strain_the_engines_take_the_same_path(example, keys, column):
    """The sand is unstable, so any other iterations would end a per cent away."""
    case = fv.load_case(example, keys)
    native, forms = (fv.simulate(case.on_engine(e)).history for e in ("native", "dolfinx"))
    assert forms[column] == pytest.approx(native[column], rel=1e-6)


def interrupted(case, folder, resume, at):
    def stop(done, remark):
        if done >= at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fv.simulate(case, out=folder, resume=resume, progress=stop)
    return fv.load_result(folder).summary


def test_a_run_goes_on_in_either_engine_and_on_two_ranks(tmp_path, femvane, deviator):
    folder = tmp_path / "run"
    assert interrupted(specimen(engine="dolfinx"), folder, False, 0.25).engine == "dolfinx"
    assert interrupted(specimen(engine="native"), folder, True, 0.5).engine == "native"
    flags = "--resume", "--ranks", 2, "--engine", "native", "--no-figures", "--json"
    done = femvane("simulate", folder, *flags).json
    assert (done["engine"], done["steps"], done["deviator_kPa"]) == ("dolfinx", 8, deviator)
    assert any("always use dolfinx" in warning for warning in done["warnings"])
    fv.simulate(specimen(), out=tmp_path / "whole")
    first, second = (fv.load_result(tmp_path / name) for name in ("run", "whole"))
    assert list(first.history) == list(second.history)
    assert abs(first.grid()["q"] - second.grid()["q"]).max() < 0.2


def test_a_released_unfinished_run_resumes_in_dolfinx(tmp_path, femvane):
    folder = shutil.copytree(RELEASED / "unfinished", tmp_path / "run")
    done = femvane("simulate", folder, "--resume", "--engine", "dolfinx", "--no-figures", "--json")
    stored = json.loads((RELEASED / "triaxial/summary.json").read_text())
    assert done.json["deviator_kPa"] == pytest.approx(stored["deviator_kPa"], rel=1e-3)


def test_every_rank_gets_the_whole_result(tmp_path, deviator):
    script = f"""
import femvane as fv
result = fv.simulate(fv.load_case("triaxial", {SPECIMEN}))
step = result.probe("10 mm, 20 mm")["step"][-1]
print("%f %d " % (result.summary.deviator_kPa, step), end="")
"""
    command = [launcher(), "-n", "2", sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=280)
    assert [float(word) for word in done.stdout.split()] == [deviator, 8] * 2, done.stderr


def test_without_a_compiler_dolfinx_says_what_to_install_and_ranks_still_answer(
    tmp_path, femvane, deviator
):
    run = "simulate", "triaxial", *FLAGS, "--no-figures", "--json"
    refused = femvane(*run, "--engine", "dolfinx", "--out", "none", code=2, env=NO_COMPILER)
    assert "apt install gcc" in refused.stderr and not (tmp_path / "none").exists()
    command = [launcher(), "-n", "2", sys.executable, "-m", "femvane", *run]
    launched = subprocess.run(command, capture_output=True, cwd=tmp_path, env=NO_COMPILER)
    for done in (femvane(*run, "--ranks", 2, env=NO_COMPILER).json, json.loads(launched.stdout)):
        assert (done["engine"], done["deviator_kPa"]) == ("native", deviator)
        assert any("in one process" in warning for warning in done["warnings"])


def test_a_native_run_starts_no_mpi():
    script = f"""
import sys, femvane as fv
fv.simulate(fv.load_case("triaxial", {SPECIMEN}))
print([name for name in ("mpi4py.MPI", "petsc4py", "dolfinx") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize(
    "options",
    [
        {"-pc_factor_mat_solver_type": "superlu_dist"},
        {"pc_type": "asm", "sub_pc_type": "lu", "sub_pc_factor_mat_solver_type": "mumps"},
    ],
)
def test_another_linear_solver_gives_the_same_answer_and_leaves_no_options(options, deviator):
    from femvane.fem.backend import PETSc

    before = PETSc.Options().getAll()
    summary = fv.simulate(specimen(petsc_options=options)).summary
    assert (summary.engine, summary.deviator_kPa) == ("dolfinx", deviator)
    assert not any("petsc" in warning for warning in summary.warnings)
    assert PETSc.Options().getAll() == before


def test_petsc_options_that_are_wrong_or_too_weak_are_named():
    with pytest.raises(fv.InputError, match=r"petsc_options.*lux"):
        fv.simulate(specimen(petsc_options={"pc_type": "lux"}))
    with pytest.raises(fv.StoppedError, match="stronger preconditioner"):
        fv.simulate(specimen(petsc_options={"pc_type": "none", "ksp_max_it": 2}))
    warnings = fv.simulate(specimen(petsc_options={"pc_tpye": "lu"})).summary.warnings
    assert any("pc_tpye" in warning for warning in warnings)


def test_the_first_run_says_that_it_compiles_and_a_killed_one_holds_nothing_up(tmp_path, femvane):
    env, forms = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}, tmp_path / "femvane" / "forms"
    keys = "--set=solver.steps=2", "--set=mesh.cells=[1,2]", "--set=test.drainage=drained"
    run = "simulate", "oedometer", *keys, "--engine=dolfinx", "--no-figures"
    assert "Compiling the forms" in femvane(*run, env=env).stderr
    min(forms.glob("*.c.cached"), key=lambda mark: mark.with_suffix("").stat().st_size).unlink()
    assert "Compiling the forms" not in femvane(*run, env=env).stderr


def test_the_engine_reaches_sweeps_and_users_models(femvane):
    over = "--over", "initial.ocr=1,1.5", "--jobs", 1, "--out", "grid"
    femvane("sweep", "triaxial", *FLAGS, *over, "--engine", "dolfinx")
    model = Path(fv.__file__).parents[1] / "verification/models/cam_clay.py"
    soil = {
        "model": f"{model}:CamClay",
        "M": 1.2,
        "lambda_star": 0.1,
        "kappa_star": 0.02,
        "k0": 0.6,
    }
    keys = SPECIMEN | {"soil": soil}
    native, forms = (
        fv.simulate(fv.load_case("triaxial", keys | {"solver.engine": engine})).summary
        for engine in ("native", "dolfinx")
    )
    assert forms.deviator_kPa == pytest.approx(native.deviator_kPa, rel=1e-3)
