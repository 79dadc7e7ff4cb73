import pytest

import femvane as fv
from femvane.common import memory
from femvane.experiments.kinds import prepare
from femvane.simulation import cores

MIB = 2**20


@pytest.mark.parametrize(
    ("membership", "limits"),
    [
        ("0::/", {"memory.max": 300 * MIB}),
        ("0::/job/step", {"job/memory.max": 300 * MIB, "job/step/memory.max": "max"}),
        ("0::/a/b", {"a/memory.max": 900 * MIB, "a/b/memory.max": 300 * MIB}),
        ("4:cpu,memory:/job/step", {"memory/job/memory.limit_in_bytes": 300 * MIB}),
        ("4:memory:/not/mounted/here", {"memory/memory.limit_in_bytes": 300 * MIB}),
    ],
)
def test_the_tightest_control_group_refuses_a_mesh(tmp_path, monkeypatch, membership, limits):
    for name, content in (limits | {"cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    with pytest.raises(fv.InputError, match=r"out of memory.* batch job allows 0\.29"):
        fv.simulate("vane-3d")


@pytest.mark.parametrize(
    ("example", "available", "gibibytes", "ranks"),
    [
        ("element", 8, 32, 1),
        ("vane", 8, 32, 1),
        ("vane-3d", 3, 32, 3),
        ("vane-3d", 2, 32, 1),  # its second core goes to a thread
        ("vane-3d", 1, 32, 1),
        ("vane-3d", 8, 1, 1),
    ],
)
def test_only_a_large_run_takes_more_cores(monkeypatch, example, available, gibibytes, ranks):
    monkeypatch.setattr("loky.cpu_count", lambda **_: available)
    monkeypatch.setattr(cores, "memory_limit", lambda: (gibibytes * 2**30, ""))
    assert cores.useful_ranks(prepare(fv.load_case(example))) == ranks


@pytest.mark.parametrize(("gibibytes", "jobs"), [(64, 8), (3, 2), (1, 1)])
def test_a_sweep_runs_no_more_cases_at_once_than_fit(monkeypatch, gibibytes, jobs):
    monkeypatch.setattr("loky.cpu_count", lambda **_: 8)
    monkeypatch.setattr(cores, "memory_limit", lambda: (gibibytes * 2**30, ""))
    assert cores.useful_jobs(map(fv.load_case, ["element", "vane-3d"])) == jobs
