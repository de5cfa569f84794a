"""Files as programs and people save them give the clean file's values, or the true cause."""

import gzip
import io
import json
import lzma
import zipfile
from dataclasses import asdict

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fptsweep import InputError, Model
from fptsweep.measured.readers import binary
from fptsweep.measured.readers.columns import ReadOptions
from fptsweep.measured.readers.delimited import read_table
from fptsweep.measured.readers.extraction import measurements_of
from fptsweep.measured.readers.reading import read_measurements
from studies import ROOT

TIMES, FLAGS = [0.5, 1234.25, 3.0], [True, False, True]
MANY = np.round(np.random.default_rng(1).pareto(1, 30) + 0.01, 4)
TABLE = pd.DataFrame({"fpt": MANY, "absorbed": MANY < 5})


@pytest.fixture
def read(tmp_path):
    """`content` is text, bytes, or a function that writes to an open file."""

    def reading(content, **options):
        with (tmp_path / "times").open("wb") as file:
            if callable(content):
                content(file)
            else:
                file.write(content if isinstance(content, bytes) else content.encode())
        return read_measurements(tmp_path / "times", ReadOptions(**options))

    return reading


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book.save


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
        "fpt,absorbed\nms,-\n0.5,1\n1234.25,0\n3,1\n",
        "run,fpt (s, net),absorbed\n1,0.5,1\n2,1234.25,0\n3,3,1\n",
        "# fpt [s]  absorbed (1 = yes)\n0.5 1\n1234.25 0\n3 1\n",
        "# fpt, absorbed\n0.5 1\n1234.25 0\n3 1\n",
        "# fpt absorbed\n0.5,1\n1234.25,0\n3,1\n",
        "#! FIELDS t fpt absorbed\n#! SET a 1\n 1 0.5 1\n#! FIELDS t fpt absorbed\n 2 1234.25 0\n 3 3 1\n",
        '"fpt" "absorbed"\n"7" 0.5 TRUE\n"20" 1234.25 FALSE\n"31" 3 TRUE\n',
        '"fpt" "absorbed"\n"a" 0.5 TRUE\n"b" 1234.25 FALSE\n"c" 3 TRUE\n',
        "fpt\tabsorbed\n1\t0.5\tTRUE\n2\t1234.25\tFALSE\n3\t3\tTRUE\n",
        '"","t","absorbed"\n"1",0.5,TRUE\n"2",1234.25,FALSE\n"3",3,TRUE\n',
        '"";"fpt";"absorbed"\n"1";0,5;TRUE\n"2";1234,25;FALSE\n"3";3;TRUE\n',
    ],
)
def test_tables_as_they_are_saved(read, content):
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
        '"x"\n"1" 0.5\n"2" 1234.25\n"3" 3\n',
        '"fpt"\n"1" 0.5\n"2" 1234.25\n"3" 3\n',
        '"","x"\n"1",0.5\n"2",1234.25\n"3",3\n',
        "[0.5, 1234.25, 3]",
    ],
)
def test_a_lone_column(read, content):
    data = read(content).passages
    assert data.times.tolist() == TIMES and data.absorbed is None


LISTS = {
    "savetxt": lambda file: np.savetxt(file, MANY, header="passage time", footer="end"),
    "savetxt, one row": lambda file: np.savetxt(file, [MANY], delimiter=","),
    "save": lambda file: np.save(file, MANY),
    "save, one row": lambda file: np.save(file, MANY[None].astype(">f8")),
    "save, durations": lambda file: np.save(file, np.rint(MANY * 1e6).astype("m8[us]")),
    "Series": pd.Series(MANY).to_csv,
    "Series, shuffled index": pd.Series(MANY, np.arange(30)[::-1]).to_csv,
    "Series, no index": lambda file: pd.Series(MANY).to_csv(file, index=False),
    "Series, spaces": lambda file: pd.Series(MANY).to_csv(file, sep=" "),
    "Series, tabs": lambda file: pd.Series(MANY).to_csv(file, sep="\t"),
    "Series, one row": pd.DataFrame([MANY]).to_csv,
    "Series, workbook": lambda file: pd.Series(MANY).to_excel(file, engine="openpyxl"),
    "Parquet, durations": pd.DataFrame({"t": pd.to_timedelta(MANY, unit="s")}).to_parquet,
}
TABLES = {
    "gzip": gzip.compress(TABLE.to_csv().encode()),
    "xz": lzma.compress(TABLE.to_csv().encode()),
    "on its side": TABLE.T.to_csv,
    "records": lambda file: np.save(file, TABLE.to_records()),
    "workbook": lambda file: TABLE.to_excel(file, engine="openpyxl", startrow=2, startcol=1),
    "Parquet": TABLE.to_parquet,
}


@pytest.mark.parametrize("name", LISTS)
def test_lists_from_numpy_and_pandas(read, name):
    assert read(LISTS[name]).passages.times == pytest.approx(MANY, rel=1e-6)


@pytest.mark.parametrize("name", TABLES)
def test_tables_from_numpy_and_pandas(read, name):
    data = read(TABLES[name]).passages
    assert (data.times.tolist(), data.absorbed.tolist()) == (
        TABLE.fpt.tolist(),
        TABLE.absorbed.tolist(),
    )


@pytest.mark.parametrize("save", [np.save, np.savetxt])
@pytest.mark.parametrize("array", [TABLE.to_numpy(float), TABLE.to_numpy(float).T])
def test_arrays_either_way_up(read, save, array):
    data = read(lambda file: save(file, array), time="1", absorbed="2").passages
    assert (data.times.tolist(), data.absorbed.tolist()) == (
        TABLE.fpt.tolist(),
        TABLE.absorbed.tolist(),
    )


def test_columns_by_name_or_number(read):
    data = read("a,b,c\n9,0.5,1\n9,1234.25,0\n9,3,1", time="B", absorbed="c")
    assert data.passages.absorbed.tolist() == FLAGS and data.columns == {
        "time": "b",
        "absorbed": "c",
    }
    assert 'Column "c" marks 2 as absorbed.' in data.notes
    assert (
        read("9 0.5 1\n9 1234.25 0\n9 3 1", time="2", absorbed="3").passages.times.tolist() == TIMES
    )
    assert read("fpt\n1,234\n2,500", decimal=",").passages.times.tolist() == [1.234, 2.5]


def test_what_is_passed_over_is_reported(read):
    notes = " ".join(read("title\nfpt\n1\n\n2\n# x\n3\n").notes)
    assert all(part in notes for part in ("1 line(s) above", "1 empty row", "1 comment"))
    assert "--absorbed-column" in read("fpt,event\n1,1\n2,0\n").warnings[0]


def test_a_header_that_does_not_match_is_never_guessed_at_in_silence(read):
    rows = "0.5 1\n1234.25 2\n3 3\n"
    for header in ("# passage time  run", "# passage time run"):
        with pytest.raises(InputError, match=r"more words \(3\) than the rows have columns \(2\)"):
            read(f"{header}\n{rows}", time="time")
    data = read(f"# passage time  run\n{rows}", time="passage time")
    assert data.passages.times.tolist() == TIMES and "is read as" in data.warnings[0]
    assert "from the left" in read("run,lab,fpt,x\n1,2,3\n").warnings[0]


@pytest.mark.parametrize(
    ("name", "came", "stayed", "value"),
    [
        ("censored", 0, 1, None),
        ("isCensored", "no", "yes", None),
        ("timed_out", False, True, None),
        ("not absorbed", 0, 1, None),
        ("uncensored", 1, 0, None),
        ("status", 2, 1, None),
        ("status", "event", "censored", None),
        ("status (1=censored)", 0, 1, None),
        ("status (1=event; 0=censored)", 1, 0, None),
        ("cens", 1, 0, "1"),
        ("fate", "left", "right", "left"),
    ],
)
def test_flags_are_read_by_their_name_and_values(read, name, came, stayed, value):
    content = f"fpt,{name}\n0.5,{came}\n1234.25,{stayed}\n3,{came}\n"
    assert read(content, absorbed=name, absorbed_value=value).passages.absorbed.tolist() == FLAGS


def test_flags_that_could_mean_the_opposite_are_refused(read):
    backwards = pd.DataFrame({"fpt": np.minimum(MANY, 5), "flag": MANY >= 5}).to_csv()
    for content, name in (
        (backwards, "flag"),
        ("t,cens\n1,1\n2,0", "cens"),
        ("t,lost\n1,1\n2,2", "lost"),
    ):
        with pytest.raises(InputError, match="--absorbed-value"):
            read(content, absorbed=name)


@pytest.mark.parametrize(
    "content",
    [
        "fpt\n0.5\nNaN\n3\n",
        "fpt\n0.5\nInf\n3\n",
        'fpt\n0.5\n""\n3\n',
        "run,fpt\n1,0.5\n2,\n3,3\n",
        "fpt run\n0.5 1\n 2\n3 3\n",
        '"x"\n"1" 0.5\n"2" NA\n"3" 3\n',
        workbook(times=[["run", "fpt"], [1, 0.5], [2], [3, 3]]),
    ],
)
def test_a_particle_that_never_came_needs_the_cut_off(read, content):
    times = read(content, cut_off=5).passages.times
    assert np.isfinite(times).tolist() == FLAGS and times[2] == 3
    with pytest.raises(InputError, match=r"(line|row) 3: .* --cut-off") as refusal:
        read(content)
    assert "delete" not in str(refusal.value)


def test_empty_rows_may_be_particles_but_spacing_is_not(read):
    assert read("fpt\n1\n\n2\n4\n\n").empty_rows == 2
    assert read("fpt\n1\n\n2\n4\n" + "\n" * 50).empty_rows == 1
    assert read("fpt\n1\n\n2\n\n4\n\n").empty_rows == read("fpt\n1\n2\n\n\n").empty_rows == 0


def test_entries(read):
    assert read("fpt,entry\n2,0\n5,3\n").passages.entry.tolist() == [0, 3]
    assert read("fpt,from\n2,0\n5,3\n", entry="from").passages.entry.tolist() == [0, 3]
    numbered = read("entry,fpt\n1,0.5\n2,7\n3,1\n")
    assert numbered.passages.entry is None and "not used" in numbered.warnings[0]
    with pytest.raises(InputError, match="line 3: the entry is later than the time"):
        read("fpt,from\n2,0\n5,6\n", entry="from")


def test_sheets(read):
    book = workbook(about=[["words"]], first=[[1.5], [2.5]], second=[[7.5]])
    assert read(book, sheet="second").passages.times.tolist() == [7.5]
    with pytest.raises(InputError, match=r'--sheet among .*"first", "second"'):
        read(book)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("fpt\n1\n\n-2\n", "line 4: the time is negative"),
        ("fpt\n0\n2\n", "line 2: the time is 0"),
        ("fpt,absorbed\n1,1\n,1\n", "line 3: the time is missing"),
        ("NaN\n1\n2\n", "line 1: the time is missing"),
        ("fpt\n1\n#N/A\n", "line 3: the time is missing"),
        ("fpt\n1\n#DIV/0!\n", "line 3: .* not a number"),
        ("time\nabout 0.5\n1\n", "line 2: .* not a number"),
        ("run,fpt\n1,about 0.5\n2,1\n", "line 2: .* not a number"),
        ("time\n~5\n1\n", "line 2: .* not a number"),
        ("time\n#VALUE!\n1\n", "line 2: .* not a number"),
        ("fpt\nabc\n1\n", "line 2: .* not a number"),
        ("fpt,absorbed\n1,maybe\n", 'line 2: whether it was absorbed is "maybe"'),
        ("fpt,absorbed\n1,5,1\n", "line 2: 3 cells"),
        ("fpt   run\n0.5   1\n      2\n", "line 3: .* which is empty"),
        ("run,fpt\n1,0.5\n2,1.5\nMean,1\n", "line 4: .* no particle"),
        ("run,fpt\n1,0.5\n2,1.5\nsaved on Monday\n", "line 4: .* no particle"),
        ("#! FIELDS fpt a\n1 2\n#! FIELDS a fpt\n1 2\n", "line 3: the FIELDS change"),
        ("fpt\n1,234\n5\n", "line 2: .* thousands"),
        ("fpt\n0.5\n0,7\n", "line 3: .* decimal mark"),
        ("3,1\n7,0\n", "line 1: .* two columns or a decimal comma"),
        ("a,b\n1,2\n", "--time-column"),
        ("fpt,FPT\n1,2\n", "both called"),
        ("\n".join(map(str, range(1, 40))), "only counts the rows"),
        ("", "no times"),
        (b"PK\x03\x04", "workbook is cut short or damaged"),
        (b"\xd0\xcf\x11\xe0", r"\.xls .* Save it as CSV"),
        (b"PAR1 cut short", "truncated or damaged"),
        (gzip.compress(b"1\n2\n" * 99)[:-12], "cut short or damaged"),
        (lambda file: np.savez(file, MANY), r"\.npz"),
        (lambda file: np.save(file, np.array([1, None])), "Python objects"),
        (lambda file: np.save(file, np.ones((3, 4, 5))), "shape"),
        (lambda file: np.save(file, np.array([1, -2])), "index 1: the time is negative"),
        (workbook(times=[["fpt"], [1], ["=A2*2"]]), "row 3: .* no saved value"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_place_and_the_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize("name", ["gzip", "records", "workbook"])
def test_the_size_limit_is_of_the_unpacked_file(read, monkeypatch, name):
    saved = io.BytesIO()
    TABLES[name](saved) if callable(TABLES[name]) else saved.write(TABLES[name])
    size = (
        sum(p.file_size for p in zipfile.ZipFile(saved).infolist()) if name == "workbook" else 400
    )
    monkeypatch.setattr(binary, "MAX_BYTES", size - 1)
    with pytest.raises(InputError, match=f"more than {size - 1:,} bytes"):
        read(saved.getvalue())


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(st.sampled_from([*'\n\n\n,; \t"#(012', "fpt", "absorbed", "0.5", "nan"]), max_size=25)
)
def test_any_text_gives_times_or_a_refusal(pieces):
    options = ReadOptions(cut_off=5)
    try:
        times = measurements_of(read_table("".join(pieces), options), options).passages.times
    except InputError:
        return
    assert len(times) and not (times <= 0).any()


def test_a_samples_folder_brings_its_tick():
    folder = next((ROOT / "tests/data/format_1/results/samples").glob("compounded*dt0.125*"))
    data = read_measurements(folder, ReadOptions())
    assert data.dt == 0.125 and data.passages.times.tolist() == pd.read_parquet(folder).fpt.tolist()


def own_samples(settings, **columns):
    metadata = {"format_version": 1, "model": asdict(Model(0.7, 1)) | settings}
    table = pa.table({"fpt": TIMES, "absorbed": FLAGS} | columns)
    return lambda file: pq.write_table(
        table.replace_schema_metadata({"fptsweep": json.dumps(metadata)}), file
    )


def test_own_samples_say_what_they_are(read):
    tail = own_samples({"sampler": "tail"}, entry=[0.0, 1.0, 2.0], other=[0.0] * 3)
    assert read(tail).passages.entry.tolist() == [0, 1, 2]
    with pytest.raises(InputError, match="their own entries"):
        read(tail, entry="other")
    assert "point" in read(own_samples({"process": "levy", "target": "point"})).no_law_reason
    assert read(own_samples({"length": 3})).geometry["length"] == 3
    assert "reset_rate" in read(own_samples({"reset_rate": 2})).no_law_reason
    assert "force" in read(own_samples({"process": "levy", "potential": "x"})).no_law_reason
    assert read(own_samples({"process": "levy", "dt": 1, "x0": 0})).geometry == {}
    jumps = own_samples(
        {"process": "levy", "dt": 0.25, "sampler": "stepwise"}, leapover=[1, None, 2]
    )
    assert read(jumps).passages.times.tolist() == TIMES and not read(jumps).no_law_reason
    with pytest.raises(InputError, match="no passage times"):
        read(jumps, time="leapover")
