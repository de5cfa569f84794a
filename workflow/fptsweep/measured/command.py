"""`fptsweep fit`. The analysis is imported only once it runs, so that `--help` is quick."""

import argparse
import json
import sys
from pathlib import Path

from fptsweep.errors import InputError, located
from fptsweep.model import values

_PICTURES = (".png", ".pdf", ".svg")


def add_arguments(fit: argparse.ArgumentParser) -> None:
    fit.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="text, .gz, .xlsx, .npy, Parquet or a samples folder",
    )
    fit.add_argument("--time-column", metavar="NAME", help="its name or number (default: fpt)")
    fit.add_argument(
        "--absorbed-column", metavar="NAME", help="its name or number (default: absorbed)"
    )
    fit.add_argument(
        "--absorbed-value", metavar="VALUE", help="the value in it that marks an absorbed particle"
    )
    fit.add_argument(
        "--entry-column", metavar="NAME", help="when each came to be watched (default: entry)"
    )
    fit.add_argument("--cut-off", metavar="T", help="the time at which the observation ended")
    fit.add_argument("--dt", help="the tick on which times were recorded; 0 for none")
    fit.add_argument("--sheet", metavar="NAME", help="of a workbook, by name or number")
    fit.add_argument(
        "--decimal", choices=("point", "comma"), help="the mark, if the file leaves doubt"
    )
    fit.add_argument("--json", action="store_true", help="print JSON")
    fit.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="PICTURE",
        help="draw the fits (default: NAME.fit.png, here)",
    )


def fit(options: argparse.Namespace) -> None:
    from fptsweep.measured.assessment import Assessment
    from fptsweep.measured.readers.columns import ReadOptions
    from fptsweep.measured.readers.reading import read_measurements

    dt = None if options.dt is None else values.scale("--dt", options.dt, zero=True)
    cut_off = None if options.cut_off is None else values.scale("--cut-off", options.cut_off)
    picture = Path(options.plot or f"{options.file.resolve().name}.fit.png")
    if picture.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {picture}: the name must end in {', '.join(_PICTURES)}.")
    wanted = ReadOptions(
        time=options.time_column,
        absorbed=options.absorbed_column,
        entry=options.entry_column,
        absorbed_value=options.absorbed_value,
        decimal={"point": ".", "comma": ","}.get(options.decimal),
        sheet=options.sheet,
        cut_off=cut_off,
    )
    with located(str(options.file)):
        found = Assessment.of(read_measurements(options.file, wanted), dt, cut_off)
    print(json.dumps(found.as_json(), indent=2) if options.json else found)
    if options.plot is not None:
        from fptsweep.figures.toolkit import style
        from fptsweep.measured.plot import draw_assessment

        with style.journal():
            style.save_as(draw_assessment(found, options.file.resolve().name), picture)
        print(f"wrote {picture}", file=sys.stderr)
