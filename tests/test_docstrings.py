"""The examples in the docstrings of public names run, in an empty folder."""

import doctest
import importlib

import pytest

import femvane
from femvane.fem.bridge.compiler import missing_compiler

FORMULAS = [f"interpret.{name}" for name in ("vane", "sand", "barrelling", "triaxial", "yamano")]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def public(name):
    if name in FORMULAS:
        return importlib.import_module(f"femvane.{name}")
    return getattr(femvane, name)


@pytest.mark.parametrize("name", [*femvane.__all__, *FORMULAS])
def test_the_examples_run(name, tmp_path, monkeypatch):
    if name == "FormSolver" and (reason := missing_compiler()):
        pytest.skip(reason)
    runner, failures = doctest.DocTestRunner(optionflags=FLAGS), []
    for number, test in enumerate(doctest.DocTestFinder().find(public(name), name, globs={})):
        (tmp_path / str(number)).mkdir()
        monkeypatch.chdir(tmp_path / str(number))
        runner.run(test, out=failures.append)
    assert not failures, "".join(failures)
