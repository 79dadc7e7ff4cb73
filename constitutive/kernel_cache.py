"""The kernels' machine code on disk: numba's cache, made stricter, quicker and optional."""

import hashlib
import linecache
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite.binding import parse_assembly
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler import CompileResult

_OWN_PACKAGES = ("constitutive", "femvane")
_FLAGS = str(Path(__file__).with_name("arrays.py"))  # the compiler's options are there


class _PlainCode(CompileResult):  # type: ignore[misc]
    """Code that touches no Python object. To load it, numba need not import what compiled it."""

    def _find_referenced_environments(self) -> list[Any]:
        return []


def _plain(compiled: Any) -> _PlainCode:
    """The code with only the names of its parts, in place of their LLVM source.

    Numba keeps that source for other kernels to inline, and reading it is most of a kernel's load.
    """
    names = [function.name for function in compiled.library.get_defined_functions()]
    names.append(compiled.target_context.get_env_name(compiled.fndesc))
    outline = "".join(f'@"{name}" = global i8 0\n' for name in names)
    compiled.library._shared_module = parse_assembly(outline)  # noqa: SLF001
    return _PlainCode(*compiled)


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for the cache of one kernel.

    Numba alone looks only at the kernel's own file, and fails where it can write nowhere.
    """

    announced = False

    def __init__(self, function: FunctionType) -> None:
        self.function = function
        self.is_own = function.__module__.partition(".")[0] in _OWN_PACKAGES

    @cached_property
    def stored(self) -> Any:
        """Numba's cache, or None. It is opened at the first call, when every helper is defined."""
        try:
            cache = FunctionCache(self.function)
        except RuntimeError:  # there is no folder to write in
            return None
        cache._cache_file._source_stamp = source_digest(self.function)  # noqa: SLF001
        return cache

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = None
        if self.stored:
            try:
                loaded = self._load(signature, context)
            except Exception:  # a damaged file can make pickle raise anything
                with suppress(OSError):
                    self.stored.flush()
        if loaded is None and self.is_own:
            self._announce()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.stored:
            with suppress(OSError):  # a full disk costs the next run a compile, and no more
                self.stored.save_overload(signature, _plain(compiled) if self.is_own else compiled)

    def _load(self, signature: Any, context: Any) -> Any:
        if not self.is_own:
            return self.stored.load_overload(signature, context)
        # The public way first imports all that numba could compile, which takes 0.3 s. Machine
        # code made of loops and arithmetic needs none of it.
        return self.stored._load_overload(signature, context)  # noqa: SLF001

    def _announce(self) -> None:
        """Say once why this run is slow."""
        if not KernelCache.announced:
            KernelCache.announced = True
            later = "later runs start at once"
            if not self.stored:
                later = "to keep them for later runs, set NUMBA_CACHE_DIR to a writable folder"
            print(f"Compiling the kernels; {later}.", file=sys.stderr, flush=True)


def source_digest(kernel: FunctionType) -> str:
    """A hash of all that is compiled into a kernel: its helpers' files, and their constants."""
    functions, constants = [kernel], []
    for function in functions:
        for value in _globals_used(function):
            helper = getattr(value, "py_func", None)
            if isinstance(getattr(value, "_cache", None), KernelCache):
                raise TypeError(f"{function.__name__} calls a kernel. Make that one `inlined`.")
            if isinstance(helper, FunctionType) and helper not in functions:
                functions.append(helper)
            elif isinstance(value, int | float | str | tuple | np.ndarray | np.generic):
                constants.append(value.tolist() if isinstance(value, np.ndarray) else value)
    digest = hashlib.sha256(repr(constants).encode())
    for name in dict.fromkeys([*(function.__code__.co_filename for function in functions), _FLAGS]):
        digest.update("".join(linecache.getlines(name)).encode())
    return digest.hexdigest()


def _globals_used(function: FunctionType) -> Iterator[object]:
    names = list(_names(function.__code__))
    for value in (function.__globals__.get(name) for name in names):
        if isinstance(value, ModuleType):
            yield from (vars(value).get(name) for name in names)
        else:
            yield value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
