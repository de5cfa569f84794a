"""The modifiers' laws, alone and combined, against values that were computed apart from this code."""

import pandas as pd
import pytest

from fptsweep import Model, mean_fpt, survival
from fptsweep.theory.functions import law_of
from studies import ROOT

VALUES = pd.read_csv(ROOT / "tests/data/search.csv")
QUANTITIES = {
    "survival": survival,
    "mean": lambda model, _: mean_fpt(model),
    "decay_rate": lambda model, _: law_of(model).decay_rate,
    "escaped_share": lambda model, _: law_of(model).escaped_share(),
}


@pytest.mark.parametrize("row", [row for _, row in VALUES.iterrows()], ids=lambda row: row.name)
def test_a_value_is_reproduced(row):
    model = Model(**row[:"searchers"].dropna())
    found = QUANTITIES[row.quantity](model, row.t)
    assert found == pytest.approx(row.value, rel=row.rel_tol, abs=0)
