"""The `fptsweep` command."""

import argparse
import io
import os
import sys
from pathlib import Path

from fptsweep.errors import InputError, located
from fptsweep.measured import command
from fptsweep.sweep import bundle, starting
from fptsweep.version import __version__


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fptsweep", description="First-passage times of superdiffusive walks."
    )
    parser.add_argument("--version", action="version", version=f"fptsweep {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="start a study in a folder, overwriting nothing")
    init.add_argument("folder", type=Path, metavar="DIR")
    commands.add_parser("run", help="run the study in this folder; takes Snakemake's flags")
    fit = commands.add_parser("fit", help="fit measured first-passage times: walk or flight?")
    command.add_arguments(fit)
    return parser


def init(folder: Path) -> None:
    print(*starting.init(folder), sep="\n")


def run(flags: list[str]) -> None:
    """Become Snakemake, from this environment whether it is activated or not."""
    from fptsweep.sweep import yaml_file

    peek = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    peek.add_argument("--configfile", "--configfiles", type=Path, nargs="+", default=[])
    for path in peek.parse_known_args(flags)[0].configfile[:1]:
        with located(str(path)):  # before Snakemake's own reader, which has no limits
            yaml_file.load(yaml_file.read_text(path))
    root = bundle.root()
    own = ["--snakefile", str(root / "workflow/Snakefile")]
    own += ["--workflow-profile", str(root / "profiles/default")]
    os.execv(
        sys.executable, [sys.executable, "-m", "snakemake", *own, *flags]
    )  # the last flag wins


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may not have every letter
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["run"]:
            run(arguments[1:])
        options = _parser().parse_args(arguments)
        if options.command == "init":
            init(options.folder)
        else:
            command.fit(options)
    except InputError as error:
        sys.exit(str(error))
