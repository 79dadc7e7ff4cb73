import pytest


@pytest.fixture
def table(tmp_path):
    """Save a header and rows of values as CSV, and return the path."""

    def save(header, rows, name="readings.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (path := tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return path

    return save
