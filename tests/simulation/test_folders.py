import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import pyvista

import femvane as fv
from femvane.fem.newton import TOLERANCES
from femvane.output.fields import FIELDS

SLOW = ("triaxial", "--set", "mesh.cells=[3,6]", "--set", "solver.steps=250", "--no-figures")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_fields_read_back_equal_at_each_time(run, tmp_path):
    result = run("triaxial", mesh__cells=[2, 4], solver__steps=4)
    reader = pyvista.get_reader(result.save(tmp_path / "out") / "fields.pvd")
    assert reader.time_values == pytest.approx(result.history["time_s"])
    for index, frame in enumerate(result._fields.frames):
        reader.set_active_time_point(index)
        grid = reader.read()[0]
        for name in FIELDS.keys() - {"remoulding", "plastic_shear_strain"}:  # a sensitive clay's
            assert np.isfinite(grid[name]).all()  # on the axis too
            assert (grid[name] == frame.values()[name]).all()
    assert grid["displacement"][:, 2].min() == pytest.approx(-0.006)
    again = fv.load_result(tmp_path / "out")
    assert again.summary == result.summary
    assert all((again.history[name] == column).all() for name, column in result.history.items())


def test_the_stored_case_reruns_it(run, tmp_path):
    first = run(
        "vane-viscid", out=tmp_path / "out", soil__friction_angle="31 deg", mesh__refinement=0.3
    )
    assert (
        fv.simulate(tmp_path / "out/case.toml").summary.peak_torque_Nm
        == first.summary.peak_torque_Nm
    )


def test_running_twice_keeps_both_results(femvane, tmp_path):
    printed = femvane("simulate", "element", "--json").json
    assert "Peak shear strength" in femvane("simulate", "element").stdout
    assert summary(tmp_path / "results/element") == printed
    assert {"summary.json", "history.csv", "case.toml", "report.html"} < {
        path.name for path in (tmp_path / "results/element-2").iterdir()
    }


def test_nothing_is_overwritten_unasked_and_the_users_files_never(run, tmp_path):
    out = tmp_path / "out"
    run("element", out=out)
    (out / "notes.txt").write_text("mine")
    with pytest.raises(fv.InputError, match="earlier result"):
        run("element", out=out)
    with pytest.raises(fv.InputError, match="not a femvane result"):
        fv.simulate("element", out=tmp_path, overwrite=True)
    fv.simulate(fv.load_case("element", {"test.path": "SBT"}), out=out, overwrite=True)
    assert summary(out)["strength_ratio"] == pytest.approx(0.23945, rel=1e-3)
    assert (out / "notes.txt").read_text() == "mine"


def test_saving_a_loaded_result_over_itself_loses_nothing(run, tmp_path):
    run("triaxial", out=tmp_path / "out", mesh__cells=[1, 2], solver__steps=2)
    with pytest.raises(fv.InputError, match="already"):
        fv.load_result(tmp_path / "out").save(tmp_path / "out", overwrite=True)
    assert fv.load_result(tmp_path / "out").grid().n_cells == 2


def stop_midway(tmp_path, how):
    command = [sys.executable, "-m", "femvane", "simulate", *SLOW, "--out", "out"]
    process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    while not (tmp_path / "out/fields/step-00020.vtu").exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    process.send_signal(how)
    return process.communicate()[1], process.returncode


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_stopped_run_keeps_its_steps_and_resumes_to_the_same_end(femvane, run, tmp_path, how):
    message, code = stop_midway(tmp_path, how)
    stopped = fv.load_result(tmp_path / "out")
    assert code != 0 and not stopped.summary.converged
    assert 20 <= len(stopped.history["step"]) < 250
    if how == signal.SIGTERM:
        assert "stopped after step" in message
        assert stopped.summary.strength_over_smooth == pytest.approx(1, abs=0.02)  # at equal strain
    femvane("simulate", "triaxial", "--out", "out", "--resume", code=2)  # another case
    femvane("simulate", "out", "--resume", "--no-figures")
    resumed = fv.load_result(tmp_path / "out")
    unbroken = run("triaxial", mesh__cells=[3, 6], solver__steps=250)
    # A resumed run factorises afresh, so its iterations end elsewhere within Newton's tolerance.
    stress = max(TOLERANCES) * 200 / 3
    strain = stress / unbroken.case.soil.material().shear_modulus(200 / 3)
    for name, bound in (("step", 0), ("deviator_kPa", stress), ("radial_strain_mid", strain)):
        assert resumed.history[name] == pytest.approx(unbroken.history[name], abs=bound)
        assert resumed.history[name][-1] == pytest.approx(unbroken.history[name][-1], rel=2e-5)
    assert len(resumed._fields.frames) == 251


def test_resuming_under_error_control_and_across_stages(run, tmp_path):
    keys = {"mesh.cells": [2, 4], "solver.accuracy": 0.1}
    case = fv.load_case("triaxial-consolidated", keys)

    def interrupt_at(limit):
        def progress(done, remark):
            if done >= limit:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            fv.simulate(case, out=tmp_path, resume=True, progress=progress)

    for limit in (0.1, 1 / 3, 0.66666, 0.66666, 0.8):
        interrupt_at(limit)
    resumed, unbroken = fv.simulate(case, out=tmp_path, resume=True), fv.simulate(case)
    assert resumed.history["deviator_kPa"] == pytest.approx(
        unbroken.history["deviator_kPa"], rel=1e-4, abs=1e-2
    )


def test_a_run_that_cannot_converge_exits_1_with_its_steps(femvane, tmp_path):
    stage = 'test={type="element", stages=[{stress={xx="0 kPa", yy="0 kPa", zz="40 kPa"}}]}'
    done = femvane("simulate", "element", "--set", stage, "--out", "out", "--json", code=1)
    assert "stopped after step" in done.stderr and not done.json["converged"]
    assert len(fv.load_result(tmp_path / "out").history["step"]) == done.json["steps"] + 1 > 10


@pytest.mark.parametrize(
    "case",
    [
        ("vane", "--set", "mesh.refinement=0.5"),
        ("vane-3d", "--set", "mesh.refinement=0.4", "--set", "test.rotation=3 deg"),
    ],
    ids=["axisymmetric", "3d"],
)
def test_one_rank_and_two_agree(femvane, tmp_path, case):
    one = femvane("simulate", *case, "--no-figures", "--out", "one", "--json").json
    two = femvane("simulate", *case, "--no-figures", "--out", "two", "--json", "--ranks", "2").json
    for key in ("peak_torque_Nm", "end_face_alpha"):
        assert two[key] == pytest.approx(one[key], rel=1e-4)
    first, second = (fv.load_result(tmp_path / name).grid() for name in ("one", "two"))
    assert abs(first["q"] - second["q"]).max() < 0.01 * first["q"].max()


def test_two_ranks_agree_with_friction_flow_and_finite_strain(femvane):
    case = (
        "simulate",
        "triaxial-consolidated",
        "--set",
        "mesh.cells=[3,4]",
        "--set",
        "solver.accuracy=0.1",
    )
    one, two = (femvane(*case, "--no-figures", "--json", "--ranks", n).json for n in (1, 2))
    assert two["deviator_kPa"] == pytest.approx(one["deviator_kPa"], rel=1e-4)


def test_an_error_on_one_rank_ends_them_all(tmp_path):
    script = """
import femvane as fv
from mpi4py import MPI
def fail(done, remark):
    if MPI.COMM_WORLD.rank == 1 and done > 0.1:
        raise OSError("the disk is gone")
fv.simulate(fv.load_case("vane", {"mesh.refinement": 0.3}), progress=fail)
"""
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    command = [launcher, "-n", "2", sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, cwd=tmp_path)
    assert done.returncode != 0 and "the disk is gone" in done.stderr


def test_runs_survive_a_killed_compile_and_a_shared_cold_cache(femvane, tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "femvane", "simulate", "element", "--no-figures"]

    def launch():
        return subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True)

    with launch() as killed:
        assert "ompiling" in killed.stderr.readline()
        killed.kill()
    for process in [launch(), launch()]:
        process.communicate()
        assert process.returncode == 0
    assert "ompiling" not in femvane("simulate", "element", "--no-figures", env=env).stderr
