"""The `femvane` command."""

import atexit
import gc
import importlib
import json
import os
import pkgutil
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

import femvane
from femvane.cli import commands
from femvane.cli.common import grouped
from femvane.cli.flags import as_flag
from femvane.cli.ranks import heed_parent
from femvane.common import shadowing
from femvane.common.errors import (
    ConvergenceError,
    FigureWarning,
    InputError,
    describe_failure,
    is_out_of_memory,
)
from femvane.common.memory import is_short_of_address_space
from femvane.common.options import spell_options
from femvane.common.parallel import WrongLauncherError, is_root


def build_app(word: str = "") -> typer.Typer:
    """The application with every command, or with only as much as its first `word` needs."""
    app = typer.Typer(
        help="Simulate soil tests by finite elements, interpret and fit readings, analyse slopes.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [name for name in names if name.replace("_", "-") == word] or names:
        _add(app, name)
    return app


def _add(app: typer.Typer, name: str) -> None:
    """A module of `commands` has a function of its own name, or else `HELP` and `SUBCOMMANDS`."""
    module = importlib.import_module(f"{commands.__name__}.{name}")
    if hasattr(module, "SUBCOMMANDS"):
        group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
        for command in module.SUBCOMMANDS:
            group.command()(grouped(command))
        app.add_typer(group, name=name, help=module.HELP)
    else:
        app.command()(grouped(getattr(module, name)))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"femvane {femvane.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run a command. Exit 0 is success, 1 a run that stopped or a failed check, 2 bad input."""
    _tune_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Greek letters on a terminal without them
    spell_options(as_flag)
    _word_warnings()
    if signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    heed_parent()
    try:
        with shadowing.explained():
            build_app("".join(sys.argv[1:2]))(prog_name="femvane")
    except BaseException as error:
        if failure := _failure(error):
            message, code = failure
            if is_root() or isinstance(error, WrongLauncherError):
                print(f"error: {message}", file=sys.stderr)
            _print_json(message)
            sys.exit(code)
        # Typer has shown the usage error that it exits for. Its class is not public.
        if describe := getattr(error.__context__, "format_message", None):
            _print_json(describe())
        raise


def _word_warnings() -> None:
    """A warning about the figures is for the user, and needs no line of source code."""
    usual = warnings.formatwarning

    def worded(message: Warning | str, category: type[Warning], *place: Any) -> str:
        if issubclass(category, FigureWarning):
            return f"warning: {message}\n"
        return usual(message, category, *place)

    warnings.formatwarning = worded  # type: ignore[assignment]


def _tune_process() -> None:
    """Settings for the command's own process, which a library may not make in its user's.

    They must come before numpy is imported.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # cores go to ranks and processes
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would search every package
    # Loading the libraries makes about this many objects, and no garbage to look for among them.
    usual = gc.get_threshold()
    gc.set_threshold(200_000)

    def set_aside(phase: str, details: object) -> None:
        gc.freeze()
        gc.set_threshold(*usual)
        gc.callbacks.remove(set_aside)

    gc.callbacks.append(set_aside)
    atexit.register(gc.freeze)


def _failure(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit code of a failure that is no fault of the program."""
    if _is_interrupt(error):
        return "It was interrupted.", 1
    if isinstance(error, ImportError) and is_short_of_address_space():
        error = MemoryError()  # a library could not be mapped
    if isinstance(error, ConvergenceError) or is_out_of_memory(error):
        return describe_failure(error), 1
    if isinstance(error, InputError | OSError):
        return describe_failure(error), 2
    return None


def _is_interrupt(error: BaseException | None) -> bool:
    """Typer and compiled code both raise errors of their own in place of an interrupt."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _print_json(message: str) -> None:
    if is_root() and "--json" in sys.argv:
        print(json.dumps({"error": message}))
