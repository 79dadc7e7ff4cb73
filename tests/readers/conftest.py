import pytest

from femvane.cli.flags import as_flag
from femvane.common.options import as_argument, spell_options


@pytest.fixture(autouse=True)
def _messages_as_on_the_command_line():
    spell_options(as_flag)
    yield
    spell_options(as_argument)


@pytest.fixture
def write(tmp_path):
    """Save text as a file, and return its path."""

    def save(text, name="readings.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return save
