from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from crimeclock.results.groups import Stored, read_stored

RELEASED = sorted(Path(__file__).parents[2].glob("format_*/**/*.nc"))


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_fit_file_reads_as_xarray_reads_it(path):
    with xr.open_datatree(path, engine="h5netcdf") as tree:
        groups = {
            name: {key: x.to_numpy() for key, x in group.data_vars.items()}
            for name, group in tree.children.items()
        }
        plain = Stored(tree.attrs, groups)
    found = read_stored(path)
    assert found.attributes == plain.attributes
    assert found.groups.keys() == plain.groups.keys()
    for name, arrays in plain.groups.items():
        assert found.groups[name].keys() == arrays.keys()
        for key, values in arrays.items():
            np.testing.assert_array_equal(found.groups[name][key], values, strict=True)


@pytest.mark.parametrize(
    ("values", "encoding"),
    [
        ([True, False], {}),
        (["a", "é"], {}),
        (np.array(["2020-01-01", "2020-01-03"], "M8[ns]"), {}),
        ([0.5, 1.5], {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1}),
        ([np.nan, 1.5], {"_FillValue": -9.0}),
    ],
)
def test_encoded_values_come_back_decoded(tmp_path, values, encoding):
    group = xr.Dataset({"x": ("item", values, {}, encoding)})
    xr.DataTree.from_dict({"surface": group}).to_netcdf(tmp_path / "x.nc", engine="h5netcdf")
    found = read_stored(tmp_path / "x.nc").groups["surface"]["x"]
    np.testing.assert_array_equal(found, values)
    assert found.dtype.kind == np.asarray(values).dtype.kind
