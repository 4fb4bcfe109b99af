import pytest

from crimeclock import read_incidents
from tests.support.exports import PLAIN, write_csv


@pytest.fixture
def read(tmp_path):
    """Write rows as CSV and read them. `changes` replace columns of PLAIN; None removes one."""

    def write_and_read(rows, changes=(), **options):
        layout = {name: cell for name, cell in (PLAIN | dict(changes)).items() if cell is not None}
        return read_incidents(write_csv(tmp_path / "export.csv", rows, layout), **options)

    return write_and_read
