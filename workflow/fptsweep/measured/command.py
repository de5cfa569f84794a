"""`fptsweep fit`. The analysis is imported only once it runs, so that `--help` is quick."""

import argparse
import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fptsweep.errors import InputError, located
from fptsweep.model import values
from fptsweep.text import file_name

if TYPE_CHECKING:
    from fptsweep.measured.assessment import Assessment
    from fptsweep.measured.geometry import Geometry
    from fptsweep.measured.readers.measurements import Measurements

_PICTURES = (".png", ".pdf", ".svg")
# Under each heading of --help: the flag, the name of its value, and what it means.
_FLAGS = {
    "columns, each by its name or its number from 1": (
        ("--time-column", "NAME", "the first-passage times (default: fpt)"),
        ("--absorbed-column", "NAME", "whether each particle arrived (default: absorbed)"),
        ("--absorbed-value", "VALUE", "the value in that column that means it arrived"),
        ("--count-column", "NAME", "how many particles each row stands for (default: count)"),
        ("--start-column", "NAME", "when each started, if the times are read off a clock"),
        ("--entry-column", "NAME", "when each came under observation (default: entry)"),
        ("--by", "NAME", "fit the rows of each of this column's values apart"),
    ),
    "the observation": (
        ("--cut-off", "T", "the time at which the observation ended"),
        ("--dt", "DT", "the tick or frame time on which times were recorded; 0 for none"),
        ("--dead-time", "T", "the detector misses every arrival up to this time"),
        ("--delay", "T", "the detector records every arrival this much too late"),
    ),
    "the geometry (default: a half-line with one absorbing wall and no force)": (
        ("--x0", "X", "the start, measured from the left wall"),
        ("--length", "L", "the place of a second wall"),
        ("--left", "KIND", "absorbing (the default) or reflecting"),
        ("--right", "KIND", "absorbing (the default) or reflecting"),
        ("--potential", "FORMULA", 'V as a formula in x, such as "x^2/2" or --potential=-x'),
        ("--beta", "BETA", "the inverse temperature, which multiplies V (default: 1)"),
    ),
}


def add_arguments(fit: argparse.ArgumentParser) -> None:
    fit.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="text, .gz, .xlsx, .npy, Parquet or a samples folder",
    )
    fit.add_argument("--sheet", metavar="NAME", help="a workbook's sheet, by name or number")
    fit.add_argument(
        "--decimal", choices=("point", "comma"), help="the decimal mark, if the file leaves doubt"
    )
    fit.add_argument("--json", action="store_true", help="print JSON")
    fit.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="PICTURE",
        help="draw the fits (default: NAME.fit.png, here)",
    )
    for heading, flags in _FLAGS.items():
        group = fit.add_argument_group(heading)
        for flag, metavar, meaning in flags:
            group.add_argument(flag, metavar=metavar, help=meaning)


def fit(options: argparse.Namespace) -> None:
    from fptsweep.measured.assessment import Assessment

    dt = None if options.dt is None else values.scale("--dt", options.dt, zero=True)
    cut_off = None if options.cut_off is None else values.scale("--cut-off", options.cut_off)
    dead_time = values.scale("--dead-time", options.dead_time or 0, zero=True)
    delay = values.scale("--delay", options.delay or 0, zero=True)
    name = options.file.resolve().name
    picture = Path(options.plot or f"{name}.fit.png")
    if picture.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {picture}: the name must end in {', '.join(_PICTURES)}.")
    answers = {}
    with located(str(options.file)):
        data = _read(options, cut_off)
        by = data.columns.get("group")
        for group, part in (data.by_group() if by else {"": data}).items():
            with located(f"{by} = {group}") if by else nullcontext():
                geometry = _geometry(options, part, group)
                answers[group] = Assessment.of(part, dt, cut_off, geometry, dead_time, delay)
    if not by:
        print(json.dumps(answers[""].as_json(), indent=2) if options.json else answers[""])
    elif options.json:
        groups = {group: found.as_json() for group, found in answers.items()}
        print(json.dumps({"by": by, "groups": groups}, indent=2))
    else:
        print("\n\n".join(f"== {by} = {group} ==\n{found}" for group, found in answers.items()))
    for group, found in answers.items() if options.plot is not None else ():
        stem = picture.stem + f".{_file_label(group)}" * bool(by)
        _plot(found, name + f", {by} = {group}" * bool(by), picture.with_stem(stem))


def _read(options: argparse.Namespace, cut_off: float | None) -> "Measurements":
    from fptsweep.measured.readers.columns import ReadOptions
    from fptsweep.measured.readers.reading import read_measurements

    return read_measurements(
        options.file,
        ReadOptions(
            time=options.time_column,
            absorbed=options.absorbed_column,
            entry=options.entry_column,
            count=options.count_column,
            start=options.start_column,
            group=options.by,
            absorbed_value=options.absorbed_value,
            decimal={"point": ".", "comma": ","}.get(options.decimal),
            sheet=options.sheet,
            cut_off=cut_off,
        ),
    )


def _geometry(options: argparse.Namespace, data: "Measurements", group: str) -> "Geometry":
    """The flags' geometry, or else the file's own.

    If the flags state a geometry and the column of --by is named after one of its keys, each group
    has its own value of that key.
    """
    from fptsweep.measured.geometry import GEOMETRY_KEYS, Geometry
    from fptsweep.measured.readers.columns import plain_name

    keys: dict[str, Any] = {
        key: value for key in GEOMETRY_KEYS if (value := getattr(options, key)) is not None
    }
    by = plain_name(str(data.columns.get("group")))
    if by in keys:
        raise InputError(f"--by already gives each group its {by}. Leave out --{by}.")
    if keys and by in GEOMETRY_KEYS:
        keys[by] = group
    with located("the geometry"):
        return Geometry.of(keys or data.geometry)


def _file_label(group: str) -> str:
    """A number as it is, and other text made safe for a file's name."""
    return group if group.replace(".", "", 1).isdecimal() else file_name(group)


def _plot(found: "Assessment", title: str, picture: Path) -> None:
    from fptsweep.figures.toolkit import style
    from fptsweep.measured.plot import draw_assessment

    with style.journal():
        style.save_as(draw_assessment(found, title), picture)
    print(f"wrote {picture}", file=sys.stderr)
