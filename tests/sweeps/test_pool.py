import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from femvane.common.errors import InputError
from femvane.common.pool import WorkerCrashError, pool

UNGUARDED = """
import os
from mpi4py import MPI
from femvane.common.pool import with_pool

def describe(_):
    import time, numpy, threadpoolctl
    from mpi4py import MPI
    time.sleep(0.2)
    threads = max(library["num_threads"] for library in threadpoolctl.threadpool_info())
    return os.getpid(), threads, MPI.COMM_WORLD.size

found = with_pool(2, lambda executor: list(executor.map(describe, range(4))))
processes, threads, ranks = map(set, zip(*found))
print(len(processes - {os.getpid()}), threads, ranks)
"""


def test_a_script_without_a_guard_after_mpi_has_started(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    env = os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=env)
    assert done.stdout == "2 {1} {1}\n", done.stderr


def test_one_job_runs_here_and_keeps_an_error_in_its_future():
    with pool(1) as executor:
        assert executor.submit(os.getpid).result() == os.getpid()
        assert isinstance(executor.submit(int, "x").exception(), ValueError)


def test_a_crash_loses_only_its_own_task():
    with pool(2) as executor:
        slow, crash = executor.submit(time.sleep, 0.5), executor.submit(os._exit, 9)
        later = [executor.submit(pow, 2, power) for power in range(4)]
    assert isinstance(crash.exception(), WorkerCrashError)
    assert slow.exception() is None
    assert [future.result() for future in later] == [1, 2, 4, 8]


def test_an_error_in_the_parent_ends_the_workers():
    with pytest.raises(KeyboardInterrupt), pool(2) as executor:
        worker = executor.submit(os.getpid).result()
        executor.submit(time.sleep, 600)
        raise KeyboardInterrupt
    assert not Path(f"/proc/{worker}").exists()


@pytest.mark.parametrize("jobs", [0, -1, 1.5, True, 10**6])
def test_a_bad_number_of_jobs(jobs):
    with pytest.raises(InputError, match="jobs: must be"), pool(jobs):
        pass
