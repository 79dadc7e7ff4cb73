"""Starts the command again on several MPI ranks, and stands between them and the terminal.

A launcher would print on standard output at Ctrl-C, or end the ranks in the middle of a step. So it
never sees the signal: this process tells rank 0 through its standard input.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from femvane.common import interrupts
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.parallel import is_root

_MARK = "FEMVANE_STARTED_FROM"
_SIGNALS = {signal.SIGINT, signal.SIGTERM}
_PROBE = "from mpi4py.MPI import COMM_WORLD as world; world.rank or print(world.size)"
"""Only rank 0 prints, because the lines of several ranks can mix."""


def launcher() -> str | None:
    """The mpiexec beside this Python, or else the first on the path."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return shutil.which("mpiexec", path=search)


def can_launch(ranks: int) -> bool:
    """Whether there is a launcher that starts this many ranks of our own MPI."""
    if not (program := launcher()):
        return False
    command = [program, "-n", str(ranks), sys.executable, "-c", _PROBE]
    with suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(command, input="", capture_output=True, text=True, timeout=20)
        return done.returncode == 0 and done.stdout.split() == [str(ranks)]
    return False


def relaunch(ranks: int, gently: bool) -> NoReturn:
    """Run this command on `ranks` ranks, and exit as they do.

    With `gently`, a first interrupt lets them finish their step. Any other ends them at once.
    """
    if not (program := launcher()):
        raise InputError(
            "--ranks needs mpiexec, which was not found. Install MPI, or leave it out."
        )
    process = subprocess.Popen(
        [program, "-n", str(ranks), sys.executable, "-m", "femvane", *sys.argv[1:]],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {_MARK: "terminal" if sys.stderr.isatty() else "pipe"},
        preexec_fn=_shield,
    )
    printed = _output(process, gently)
    if process.returncode in (0, 1, 2):
        sys.stdout.buffer.write(printed)
        sys.exit(process.returncode)
    sys.stderr.buffer.write(printed)
    raise ConvergenceError(
        f"A rank ended with code {process.returncode}; if it gave no reason above, it may have "
        "run out of memory. The accepted steps are kept, and --resume goes on from them."
    )


def heed_parent() -> None:
    """On rank 0 of such a launch, take a line of input as an interrupt, and its end as a kill."""

    def listen() -> None:
        while os.read(0, 1):
            interrupts.requested.set()
        os._exit(1)

    if _MARK in os.environ and is_root():
        threading.Thread(target=listen, daemon=True).start()


def has_terminal() -> bool:
    """Whether this process's standard error reaches a terminal, if only through the launcher."""
    return sys.stderr.isatty() or (is_root() and os.environ.get(_MARK) == "terminal")


def _output(process: subprocess.Popen[bytes], gently: bool) -> bytes:
    assert process.stdin and process.stdout
    requests = process.stdin

    def pass_on(*details: object) -> None:
        nonlocal gently
        if not gently:
            raise KeyboardInterrupt
        gently = False
        with suppress(OSError):
            os.write(requests.fileno(), b"\n")

    for one in _SIGNALS:
        if signal.getsignal(one) is not signal.SIG_IGN:
            signal.signal(one, pass_on)
    try:
        printed: bytes = process.stdout.read()
        process.wait()
    finally:
        process.kill()
    return printed


def _shield() -> None:
    """Keep interrupts from the launcher, and on Linux have it die with this process."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
