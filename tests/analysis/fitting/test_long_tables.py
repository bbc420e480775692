"""Tables with a row for each species at each time, against the same numbers in wide form."""

import numpy as np
import pandas as pd
import pytest

from nullcline import InputError, parse
from nullcline.analysis.fitting import fit

MODEL = parse("N' = a N; P' = -b P; label N: hares; label P: lynx")
T = np.arange(6.0)
PLANTED = {"a": 0.3, "b": 0.2, "N(0)": 4, "P(0)": 9}


def long(first, second, heading="count"):
    wide = pd.DataFrame({"day": T, first: 4 * np.exp(0.3 * T), second: 9 * np.exp(-0.2 * T)})
    return wide.melt("day", var_name="kind", value_name=heading)


def fitted(data, **options):
    return fit(MODEL, data, bootstrap=0, budget=1e4, **options)


def values(result):
    return {name: estimate.value for name, estimate in result.estimates.items()}


@pytest.mark.parametrize(
    ("data", "observe"),
    [
        (long("N", "P", "pelts"), None),
        (long("Hares", "LYNX").assign(plot=[1, 2, 3] * 4), None),
        (long("N", "P", "n"), None),
        (long("Lepus", "lynx"), {"N": "lepus"}),
        (long("hares", "lynx", "pelts").assign(price=7), {"N": "pelts"}),
        (long(1, 2), {"N": 1, "P": 2}),
        (long("a", "b", "pelts").assign(price=7), {"N": "pelts:a", "P": "pelts:b"}),
    ],
)
def test_entries_stand_for_states(data, observe):
    result = fitted(data, observe=observe)
    assert values(result) == pytest.approx(PLANTED, rel=1e-6)
    assert not any("replicates" in note or "no value" in note for note in result.notes)


def test_a_file_with_experiments_a_gap_and_another_species(tmp_path):
    both = long("hares", "lynx").assign(site="both")
    both.loc[2, "count"] = np.nan
    foxes = pd.DataFrame({"day": T, "kind": "foxes", "count": "few", "site": "both"})
    alone = long("hares", "lynx")[:6].assign(site="alone")
    pd.concat([both, foxes, alone]).to_csv(tmp_path / "long.csv", index=False)
    result = fitted(tmp_path / "long.csv", group="site")
    assert list(values(result).values()) == pytest.approx([0.3, 0.2, 4, 9, 4], rel=1e-6)
    assert "Left out, as matching no state: the rows of foxes." in result.notes
    assert "The column count of hares has no value in row 4." in result.notes


def test_a_column_of_treatments_leaves_a_wide_table_wide():
    data = {"day": T, "N": 4 * np.exp(0.3 * T), "fed": ["P", "none"] * 3}
    assert values(fitted(data))["a"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("data", "observe", "words"),
    [
        (long("a", "b"), None, '--observe "N=count".*--observe "N=a"'),
        (long("a", "b"), {"N": "c"}, "(?s)no column or species named c.*holds a and b"),
        (long("N", "P", "pelts").assign(price=7), None, '--observe "N=price:N"'),
        (long("N", "P").assign(twin=["P", "N"] * 6), None, "column kind or twin"),
        (long("N", "P").drop(columns="count"), None, "no column of numbers"),
        (long("N", "").assign(count=1), None, "row 7, column kind"),
        (long("N", "P"), ["NP"], "not a mapping"),
    ],
)
def test_what_is_unclear_is_refused(data, observe, words):
    with pytest.raises(InputError, match=words):
        fitted(data, observe=observe)
