"""The built-in case files. The first line of each says what it is."""

from pathlib import Path

from femvane.errors import InputError, suggest

_HERE = Path(__file__).parent


def simulations() -> dict[str, Path]:
    """The examples that `simulate` runs."""
    return _listed(_HERE / "examples")


def slopes() -> dict[str, Path]:
    """The examples that `slope` runs."""
    return _listed(_HERE / "slope" / "examples")


def example_cases() -> dict[str, str]:
    """The text of every built-in case file, by name."""
    return {name: path.read_text("utf-8") for name, path in (simulations() | slopes()).items()}


def locate(source: str | Path) -> Path:
    """A case file, a result folder's case.toml, or else the simulation example of that name."""
    path, known = Path(source), simulations()
    if path.is_file():
        return path
    if str(source) in known:
        return known[str(source)]
    if (path / "case.toml").is_file():
        return path / "case.toml"
    if str(source) in slopes():
        raise InputError(f"{source} is a slope. Run it with: femvane slope {source}")
    raise InputError(f"{source} is neither a file nor an example. {suggest(str(source), known)}")


def _listed(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}
