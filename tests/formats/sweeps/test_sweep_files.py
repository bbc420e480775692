import hashlib
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from nullcline.analysis.sweep import driver, read_sweep, sweep
from nullcline.formats.language import parse
from nullcline.formats.sweeps.grid import Axis
from nullcline.model.errors import InputError

# Version 1 as released. Every later release must read it: add versions, and never edit this one.
TABLE = """\
a,x,outcome,end,final_x,min_x,max_x
-1.0,1.0,completed,3.0,0.25,0.25,0.3333333333333333
1.0,1.0,blow-up,1.0,1e+13,,
"""
DESCRIPTION = {
    "format": "nullcline-sweep",
    "version": 1,
    "model": "x' = a*x^2\n\nx(0) = x_0\n",
    "states": ["x"],
    "vary": [
        {"name": "a", "low": -1.0, "high": 1.0, "count": 2},
        {"name": "x", "low": 1.0, "high": 1.0, "count": 1, "listed": [1.0]},
    ],
    "until": 3.0,
    "transient": 2.0,
    "rtol": 1e-10,
    "atol": 0.0,
}


def version_1(folder, suffix, **changes):
    path = folder / "old.csv"
    path.write_bytes(TABLE.encode())
    keys = {**DESCRIPTION, **changes}
    if suffix == ".csv":
        keys["sha256"] = hashlib.sha256(TABLE.encode()).hexdigest()
        (folder / "old.csv.sweep.json").write_text(json.dumps(keys))
        return path
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    table = arrow.Table.from_pandas(pd.read_csv(path))
    path = path.with_suffix(suffix)
    parquet.write_table(table.replace_schema_metadata({"nullcline": json.dumps(keys)}), path)
    return path


@pytest.fixture(params=[".csv", ".parquet"])
def suffix(request):
    if request.param == ".parquet":
        pytest.importorskip("pyarrow")
    return request.param


def test_version_1_opens_and_is_known_as_its_sweep(tmp_path, suffix):
    path = version_1(tmp_path, suffix, unknown="ignored")
    again = sweep(parse("x' = a x^2"), {"a": "-1..1:2", "x": [1]}, 3, transient=2, output=path)
    for found in (read_sweep(path), again):
        assert found.outcomes.tolist() == [["completed"], ["blow-up"]]
        assert_array_equal(found.final["x"], [[0.25], [1e13]])
        assert_allclose(found.max["x"], [[1 / 3], [np.nan]])


def test_a_later_version_is_refused(tmp_path, suffix):
    with pytest.raises(InputError, match="version 2"):
        read_sweep(version_1(tmp_path, suffix, version=2))


def test_pandas_reads_the_files_with_no_options(tmp_path, suffix):
    model = parse("x' = end*x^2 + max_x; x(0) = 1; end = 1; max_x = 0")
    path = tmp_path / f"runs{suffix}"
    sweep(model, {"end": [-1, 1], "max_x": [0]}, 3, transient=2, output=path)
    frame = pd.read_csv(path) if suffix == ".csv" else pd.read_parquet(path)
    assert " ".join(frame) == "at_end at_max_x outcome end final_x min_x max_x"
    assert frame["outcome"].tolist() == ["completed", "blow-up"]
    assert_allclose(frame["max_x"], [1 / 3, np.nan])


def test_a_large_file_is_read_on_demand_and_not_once_it_changes(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(driver, "_MOST_NUMBERS_READ_AT_ONCE", 0)
    path = version_1(tmp_path, suffix)
    first, second = read_sweep(path), read_sweep(path)
    assert first.ends.tolist() == [[3], [1]]
    path.write_text("other")
    with pytest.raises(InputError, match="changed"):
        second.to_frame()


def test_even_values_are_the_nearest_floats_and_keep_both_ends():
    exact = [Fraction(-3, 10) + Fraction(step, 100) for step in range(101)]
    assert Axis("a", -0.3, 0.7, 101).values.tolist() == list(map(float, exact))
    for low, high in [(0.0, 2 * np.pi), (1e-30, 1e-20), (-1e300, 1e300)]:
        values = Axis("a", low, high, 8).values
        assert (values[0], values[-1]) == (low, high)
        assert_allclose(values, np.linspace(low, high, 8), rtol=1e-14)
