"""Compiles UFL with FFCx, which needs a C compiler and Python's headers."""

import os
import shlex
import shutil
import sysconfig
from pathlib import Path
from typing import Any

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.fem.backend import dolfinx

_OPTIONS = {"timeout": 120}
"""Seconds to wait for another process that is compiling the same form."""


def missing_compiler() -> str | None:
    """Why forms cannot be compiled here, with the mend; None if they can."""
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if shutil.which(command) is None:
        return (
            f"dolfinx forms need a C compiler, and {command} was not found. Install one (on Debian "
            "or Ubuntu: apt install gcc), or name yours in the environment variable CC."
        )
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return (
            "dolfinx forms need Python's C headers, and Python.h was not found. Install them "
            "(on Debian or Ubuntu: apt install python3-dev)."
        )
    return None


def require_compiler() -> None:
    if reason := missing_compiler():
        raise InputError(reason)


def compile_form(form: Any) -> Any:
    return dolfinx.fem.form(form, jit_options=_OPTIONS)


def compile_expression(expression: Any, points: Floats, comm: Any) -> Any:
    return dolfinx.fem.Expression(expression, points, comm, jit_options=_OPTIONS)
