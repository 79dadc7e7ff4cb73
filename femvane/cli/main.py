"""The `femvane` command."""

import atexit
import gc
import importlib
import json
import os
import pkgutil
import sys
from typing import Annotated

import typer

from femvane.cli import commands
from femvane.cli.flags import as_flag
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.options import spell_options
from femvane.common.parallel import is_root


def build_app() -> typer.Typer:
    """The application, with every module of `commands` registered."""
    app = typer.Typer(
        help="Simulate soil tests by finite elements, interpret and fit readings, analyse slopes.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"femvane {version('femvane')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run a command. Exit 0 is success, 1 no convergence or a failed check, 2 bad input."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # cores go to ranks and processes
    # Loading the libraries makes a million objects, and no garbage to look for among them.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Greek letters on a terminal without them
    spell_options(as_flag)
    try:
        build_app()(prog_name="femvane")
    except InputError as error:
        _fail(str(error), 2)
    except ConvergenceError as error:
        _fail(str(error), 1)
    except OSError as error:
        _fail(f"{error.filename or 'A file'}: {error.strerror or error}.", 2)
    except SystemExit as stop:
        # Typer has shown the usage error that it exits for. Its class is not public.
        if describe := getattr(stop.__context__, "format_message", None):
            _print_json(describe())
        raise


def _fail(message: str, code: int) -> None:
    if is_root():
        print(f"error: {message}", file=sys.stderr)
    _print_json(message)
    sys.exit(code)


def _print_json(message: str) -> None:
    if is_root() and "--json" in sys.argv:
        print(json.dumps({"error": message}))
