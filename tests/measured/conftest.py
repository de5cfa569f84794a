import json

import pandas as pd
import pytest

from fptsweep.cli import main


@pytest.fixture
def fit(tmp_path, capsys):
    """Run `fptsweep fit` on a table or a text. The result is its JSON, or with `words` its text."""

    def fitting(table, *flags, words=False):
        text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
        (tmp_path / "times.csv").write_text(text)
        main(["fit", str(tmp_path / "times.csv"), *["--json"] * (not words), *map(str, flags)])
        printed = capsys.readouterr().out
        return printed if words else json.loads(printed, parse_constant=pytest.fail)

    return fitting
