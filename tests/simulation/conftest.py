import pytest

import femvane as fv


@pytest.fixture(scope="session")
def run():
    """Simulate an example with keys changed; a double underscore stands for the dot."""

    def simulate(example, out=None, **keys):
        overrides = {key.replace("__", "."): value for key, value in keys.items()}
        return fv.simulate(fv.load_case(example, overrides), out=out)

    return simulate
