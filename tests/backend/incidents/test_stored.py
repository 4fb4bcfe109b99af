import numpy as np
import pyarrow.parquet as pq
import pytest

from crimeclock import InputError, read_incidents
from crimeclock.incidents import Incidents
from tests.support.town import town


@pytest.fixture
def saved(tmp_path):
    town().save(tmp_path / "town.parquet")
    return tmp_path / "town.parquet"


@pytest.mark.parametrize("load", [Incidents.load, read_incidents])
def test_a_flipped_bit_is_refused_or_changes_nothing(saved, load):
    sound, content, rng = load(saved), saved.read_bytes(), np.random.default_rng(0)
    mark = content.index(b"crimeclock crc32")
    in_footer = rng.integers(mark + 16, len(content) - 8, size=40)
    for place in *rng.integers(mark, size=60), *in_footer, *range(len(content) - 8, len(content)):
        flipped = bytearray(content)
        flipped[place] ^= 1 << rng.integers(8)
        saved.write_bytes(flipped)
        with pytest.raises(InputError):
            load(saved)
    saved.write_bytes(content.replace(b"crimeclock crc32", b"crimeclock crc33"))
    assert load(saved).table.equals(sound.table)


def test_other_programs_read_it_and_may_write_it_again(saved):
    pq.write_table(pq.read_table(saved).slice(0, 50), saved)
    assert Incidents.load(saved).table["lon"].tolist() == town().table["lon"][:50].tolist()
