import json

import numpy as np
import pandas as pd
import pytest

from fptsweep import InputError, Model, simulate
from fptsweep.cli import main
from fptsweep.measured.columns import Wanted
from fptsweep.measured.reading import read_measurements
from studies import ROOT

TIMES, FLAGS = [0.5, 1234.25, 3.0], [True, False, True]


@pytest.fixture
def read(tmp_path):
    def reading(content, **wanted):
        path = tmp_path / "times.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_measurements(path, Wanted(**wanted))

    return reading


@pytest.fixture
def fit(tmp_path, capsys):
    def fitting(table, *flags):
        pd.DataFrame(table).to_csv(tmp_path / "times.csv", index=False)
        main(["fit", str(tmp_path / "times.csv"), "--json", *flags])
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return fitting


@pytest.mark.parametrize(
    "content",
    [
        "fpt,absorbed\n0.5,true\n1234.25,false\n3,true\n",
        "id;FPT;Absorbed;\r\n1;0,5;WAHR;\r\n2;1.234,25;FALSCH;\r\n;;;\r\n3;3;WAHR;\r\n",
        "fpt\tabsorbed\n0.5\tyes\n1234.25\tno\n3\tYes".encode("utf-16"),
        "Größen, fpt run 3\n\nfpt (µs),absorbed\n0.5,1\n\n1234.25,0\n3,1\n".encode("cp1252"),
        '\ufeffsep=,\n"fpt","absorbed","note"\n0.5,TRUE,"a,\nb"\n"1,234.25",FALSE,\n3,TRUE,\n',
        "# fpt absorbed\n5.0e-01   1.000e+00\n1.23425e+03 0.000e+00\n# a comment\n 3.0\t1\n",
        "time,censored\r0.5,0\r1234.25,1\r3,0\r",
    ],
)
def test_tables_as_spreadsheets_save_them(read, content):
    data = read(content).passages
    assert (data.times.tolist(), data.absorbed.tolist()) == (TIMES, FLAGS)


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n1234.25\n3",
        "Run 3\ntime in s\n0,5\n1234,25\n3\n",
        "0,5\n1 234,25\n3,0\n",
        "time\n０．５\n1234.25\n3\n",
        "FPT\n0,5\n1234,25\n3\n",
        "t,\n0.5,\n1234.25,\n3,\n",
    ],
)
def test_a_lone_column(read, content):
    data = read(content).passages
    assert data.times.tolist() == TIMES and data.absorbed is None


def test_columns_by_name_or_number(read):
    assert (
        read(
            "a,b,c\n9,0.5,1\n9,1234.25,0\n9,3,1", time="B", absorbed="c"
        ).passages.absorbed.tolist()
        == FLAGS
    )
    assert (
        read("9 0.5 1\n9 1234.25 0\n9 3 1", time="2", absorbed="3").passages.times.tolist() == TIMES
    )
    assert read("fpt\n1,234\n2,500", decimal=",").passages.times.tolist() == [1.234, 2.5]


def test_what_is_passed_over_is_reported(read):
    notes = " ".join(read("title\nfpt\n1\n\n2\n# x\n3\n").notes)
    assert all(part in notes for part in ("1 line(s) above", "1 empty row", "1 comment"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("fpt\n1\n\n-2\n", "line 4: the time is negative"),
        ("fpt,absorbed\n1,1\n,1\n", "line 3: the time is missing"),
        ("NaN\n1\n2\n", "line 1: the time is missing"),
        ("fpt\n1\n#N/A\n", "line 3: the time is missing"),
        ("fpt\n1\n#DIV/0!\n", "line 3: .* not a number"),
        ("time\nabout 0.5\n1\n", "line 2: .* not a number"),
        ("time\n~5\n1\n", "line 2: .* not a number"),
        ("time\n#VALUE!\n1\n", "line 2: .* not a number"),
        ('fpt\n1\n""\n2\n', "line 3: the time is missing"),
        ("fpt\nabc\n1\n", "line 2: .* not a number"),
        ("fpt\n1\ninf\n", "line 3: the time is infinite"),
        ("fpt,absorbed\n1,maybe\n", 'line 2: whether it was absorbed is "maybe"'),
        ("fpt,absorbed\n1,5,1\n", "line 2: 3 cells"),
        ("fpt\n1,234\n5\n", "line 2: .* thousands"),
        ("fpt\n0.5\n0,7\n", "line 3: .* decimal mark"),
        ("3,1\n7,0\n", "line 1: .* two columns or a decimal comma"),
        ("a,b\n1,2\n", "--time-column"),
        ("fpt,FPT\n1,2\n", "both called"),
        ("", "no times"),
        (b"PK\x03\x04", "cut short or damaged"),
        (b"PAR1 cut short", "truncated or damaged"),
    ],
)
def test_refusals_name_the_line(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_samples_folder_brings_its_tick():
    folder = next((ROOT / "tests/data/format_1/results/samples").glob("compounded*dt0.125*"))
    data = read_measurements(folder, Wanted())
    assert data.dt == 0.125 and data.passages.times.tolist() == pd.read_parquet(folder).fpt.tolist()


@pytest.mark.parametrize(
    "model",
    [Model(0.4, 2), Model(0.7, 1, dt=0.25), Model(0.4, 2, "levy"), Model(0.3, 2, "levy", 0.25)],
    ids=repr,
)
def test_the_process_and_alpha_are_found(fit, model):
    found = fit(simulate(model, 20_000), "--dt", str(model.dt))
    width = found["alpha_high"] - found["alpha_low"]
    assert found["preferred"] == model.process
    assert abs(found["alpha"] - model.alpha) < (0.02 if model.process == "compounded" else width)
    assert found["laws"][model.process]["time_scale"] == pytest.approx(model.time_scale, rel=0.3)


def test_near_alpha_1_the_laws_meet(fit, tmp_path):
    found = fit(simulate(Model(1, 2), 20_000), "--plot", str(tmp_path / "fit.png"))
    assert found["preferred"] == "either" and "the two laws meet" in found["conclusion"]
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("law", ["exponential", "lognormal", "uniform"])
def test_other_data_fit_neither(fit, law):
    found = fit({"fpt": getattr(np.random.default_rng(1), law)(size=20_000)})
    assert found["preferred"] == "neither" and found["alpha"] is None


def test_too_few_times_give_no_numbers(fit):
    found = fit({"fpt": [1, 2, 3]})
    assert (found["exponent"], found["alpha"], found["fit_status"]) == (
        None,
        None,
        "too few events",
    )
