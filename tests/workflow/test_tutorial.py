"""The tutorial, step by step as a reader would follow it, and the README's rows."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from manual import blocks, page_named, tables
from studies import ROOT


def assert_quoted_rightly(table, overview):
    """Each row of the page is one of the overview, to the digits that it shows."""
    for quoted in table:
        keys = {key: quoted[key] for key in ("process", "alpha", "particles") if key in quoted}
        ((_, row),) = overview[
            (overview[list(keys)].astype(str) == pd.Series(keys)).all(axis=1)
        ].iterrows()
        for column, cell in quoted.items():
            if column.startswith("estimate"):
                digits = len(cell.partition(".")[2])
                assert float(cell) == pytest.approx(row[column], abs=0.501 * 10**-digits), column
            else:
                assert cell == str(row[column])


def test_the_tutorials_commands_give_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    config, overview = Path("config/config.yaml"), Path("results/tables/overview.csv")
    printed, names, steps = "", {}, blocks(page_named("tutorial").read_text())
    assert {language for language, _ in steps} == {"sh", "yaml", "text", "table", "python"}
    for language, text in steps:
        if language == "sh":
            done = subprocess.run(
                f"set -e; exec 2>&1\n{text}pwd", shell=True, text=True, stdout=subprocess.PIPE
            )
            assert done.returncode == 0, done.stdout
            printed, _, folder = done.stdout.rstrip().rpartition("\n")
            monkeypatch.chdir(folder)
        elif language == "yaml":
            config.write_text(text)
        elif language == "text":
            assert text.strip() in printed
        elif language == "table":
            assert_quoted_rightly(*tables(text), pd.read_csv(overview))
        else:
            exec(text, names)
    assert Path("results/figures/sweeps/tails/exponent.pdf").exists()
    assert Path("tails.pdf").exists() and names["left"].lines and names["right"].lines

    readme = (ROOT / "README.md").read_text()
    (sweep,) = yaml.safe_load(dict(blocks(readme))["yaml"])["sweeps"]
    (own,) = yaml.safe_load(config.read_text())["sweeps"]
    assert sweep | {"particles": own["particles"], "figures": "main"} == own
    largest = pd.read_csv(overview).query(f"particles == {sweep['particles']}")
    assert_quoted_rightly(tables(readme)[0], largest)
