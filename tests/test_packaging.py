import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_conda_environment_lists_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    listed = re.findall(r"^  - ([\w-]+)", (ROOT / "environment.yml").read_text("utf-8"), re.M)
    assert needed - set(listed) == {"dolfinx-solver-real"}  # conda has dolfinx itself
