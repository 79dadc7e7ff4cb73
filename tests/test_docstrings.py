"""Every public name has a docstring that names its arguments, with an example that runs."""

import doctest
import importlib
import inspect
import re

import pytest

import femvane
from femvane.common.settings import Settings

FORMULAS = ("vane", "sand", "barrelling", "triaxial", "yamano")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
UNIT = r'("[-+.\de]+ [^"]+"|\bunit\b)'


def formulas():
    for name in FORMULAS:
        module = importlib.import_module(f"femvane.interpret.{name}")
        for key, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and not key.startswith("_"):
                yield f"{name}.{key}", function


FUNCTIONS = dict(formulas())
NAMES = [*femvane.__all__, *FUNCTIONS]


def public(name):
    return FUNCTIONS.get(name) or getattr(femvane, name)


def arguments(item):
    """What a user passes. A class that only femvane makes, such as a result, has none."""
    if inspect.isfunction(item):
        return list(inspect.signature(item).parameters)
    if issubclass(item, Settings):
        keys = (field.alias or key for key, field in item.model_fields.items())
        return [key for key in keys if key not in ("type", "model")]
    return []


def prose(item):
    """The docstring without its examples, and that of any class to which it refers."""
    text = (item.__doc__ or "").partition(">>>")[0]
    twin = re.search(r"the same arguments as (\w+)", text)
    return text + (prose(getattr(femvane, twin[1])) if twin else "")


@pytest.mark.parametrize("name", NAMES)
def test_the_docstring_names_every_argument(name):
    item = public(name)
    assert prose(item).strip(), "write a docstring"
    assert [key for key in arguments(item) if not re.search(rf"\b{key}\b", prose(item))] == []


def test_each_quantity_of_a_case_is_shown_with_a_unit():
    tables = [public(name) for name in femvane.__all__ if inspect.isclass(public(name))]
    quantities = [
        (table, key)
        for table in tables
        if issubclass(table, Settings)
        for key, field in table.model_fields.items()
        if "Dimension" in repr(field)
    ]
    assert (femvane.VaneTest, "rod_diameter") in quantities
    assert [
        f"{table.__name__}.{key}"
        for table, key in quantities
        if not re.search(rf"\b{key}\b.{{0,120}}{UNIT}", prose(table), re.DOTALL)
    ] == []


@pytest.mark.parametrize("name", NAMES)
def test_there_is_an_example_and_it_runs(name, tmp_path, monkeypatch):
    """In an empty folder. A formula's example is read as if typed in its own module."""
    item, failures = public(name), []
    own = doctest.DocTestParser().get_examples(item.__doc__ or "")
    assert any(not example.options.get(doctest.SKIP) for example in own), "add an example"
    runner = doctest.DocTestRunner(optionflags=FLAGS)
    names = dict(item.__globals__) if name in FUNCTIONS else {}
    for number, test in enumerate(doctest.DocTestFinder().find(item, name, globs=names)):
        (tmp_path / str(number)).mkdir()
        monkeypatch.chdir(tmp_path / str(number))
        runner.run(test, out=failures.append)
    assert not failures, "".join(failures)


@pytest.mark.parametrize("name", femvane.__all__)
def test_the_class_that_a_function_returns_is_public(name):
    item = public(name)
    if inspect.isfunction(item):
        returned = item.__annotations__["return"]
        words = re.findall(r"\b[A-Z]\w+", getattr(returned, "__name__", str(returned)))
        assert set(words) <= {*femvane.__all__, "Any", "None", "Path"}
