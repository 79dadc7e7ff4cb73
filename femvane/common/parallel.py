"""Running on several MPI ranks: who speaks, and how all of them stop together."""

import os
import shutil
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from femvane.common.errors import ConvergenceError, InputError

_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")


def is_root() -> bool:
    """Whether this process prints. It asks the launcher, so that MPI need not be loaded."""
    return all(os.environ.get(name, "0") == "0" for name in _RANK_VARIABLES)


def is_launched() -> bool:
    """Whether mpiexec started this process."""
    return any(name in os.environ for name in _RANK_VARIABLES)


def communicator(alone: bool = False) -> Any:
    """All ranks, or this one `alone`."""
    from mpi4py import MPI

    return MPI.COMM_SELF if alone else MPI.COMM_WORLD


def on_root[T](comm: Any, action: Callable[[], T]) -> T:
    """Do something on rank 0, and give all ranks its result or its refusal."""
    outcome: Any = None
    if comm.rank == 0:
        try:
            outcome = action()
        except (InputError, OSError) as error:
            outcome = error
    if comm.size > 1:
        outcome = comm.bcast(outcome)
    if isinstance(outcome, InputError | OSError):
        raise outcome
    return outcome  # type: ignore[no-any-return]


@contextmanager
def all_or_none(comm: Any) -> Iterator[None]:
    """End every rank if one meets an error that the others cannot know of."""
    try:
        yield
    except ConvergenceError:  # raised on all ranks together
        raise
    except BaseException as error:
        if comm.size == 1:
            raise
        expected = isinstance(error, InputError | OSError | KeyboardInterrupt | MemoryError)
        reason = f"{type(error).__name__} {error}" if expected else traceback.format_exc()
        print(f"error: rank {comm.rank} stopped: {reason}", file=sys.stderr, flush=True)
        comm.Abort(1)


def relaunch(ranks: int) -> None:
    """Replace this process with the same command on `ranks` ranks."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    launcher = shutil.which("mpiexec", path=search)
    if launcher is None:
        raise InputError(
            "--ranks needs mpiexec, which was not found. Install MPI, or leave it out."
        )
    os.execv(launcher, [launcher, "-n", str(ranks), sys.executable, "-m", "femvane", *sys.argv[1:]])
