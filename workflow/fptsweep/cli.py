"""The `fptsweep` command."""

import argparse
import contextlib
import io
import os
import signal
import sys
from pathlib import Path

from fptsweep.errors import InputError, located
from fptsweep.measured import command
from fptsweep.sweep import bundle
from fptsweep.sweep.commands.init import init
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
    status = commands.add_parser("status", help="say what is stored, missing and no longer used")
    clean = commands.add_parser("clean", help="list what the config no longer uses")
    clean.add_argument("--delete", action="store_true", help="delete it, for good")
    for sub in (status, clean):
        sub.add_argument("-d", "--directory", type=Path, metavar="DIR", help="the study's folder")
        sub.add_argument(
            "--configfile", type=Path, metavar="FILE", help="in place of config/config.yaml"
        )
    fit = commands.add_parser("fit", help="fit measured first-passage times: walk or flight?")
    command.add_arguments(fit)
    return parser


def run(flags: list[str]) -> None:
    """Replace this process with the Snakemake of this environment, which need not be activated."""
    from fptsweep.sweep.config import yaml_file

    peek = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    peek.add_argument("--configfile", "--configfiles", type=Path, nargs="+", default=[])
    for path in peek.parse_known_args(flags)[0].configfile[:1]:
        with located(str(path)):  # Snakemake's own reader would accept a file of any size
            yaml_file.load(yaml_file.read_text(path))
    root = bundle.root()
    own = ["--snakefile", str(root / "workflow/Snakefile")]
    own += ["--workflow-profile", str(root / "profiles/default")]
    # The user's flags come last, so they override ours.
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *own, *flags])


def status_or_clean(options: argparse.Namespace) -> None:
    from fptsweep.sweep.commands import inventory

    config = options.configfile and options.configfile.absolute()
    folder = options.directory or Path()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give --directory a study's folder.")
    with contextlib.chdir(folder):
        if options.command == "status":
            lines = inventory.status(config)
        else:
            lines = inventory.clean(config, options.delete)
        for line in lines:
            print(line)


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may not be able to show Greek letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["run"]:
            run(arguments[1:])
        options = _parser().parse_args(arguments)
        if options.command == "init":
            print(*init(options.folder), sep="\n")
        elif options.command == "fit":
            command.fit(options)
        else:
            status_or_clean(options)
        sys.stdout.flush()
    except InputError as error:
        sys.exit(str(error))
    except BrokenPipeError:  # the output is discarded, or Python would flush it again as it ends
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
