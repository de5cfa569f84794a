"""A script's parts, chosen by name on its command line."""

import argparse
from collections.abc import Collection


def parse_with_sections(
    parser: argparse.ArgumentParser, names: Collection[str]
) -> argparse.Namespace:
    """`sections` holds the names given, or all of them."""
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(names)} (default: all)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in names]:
        parser.error(f"no section {unknown[0]!r}. Choose from: {', '.join(names)}")
    arguments.sections = arguments.sections or list(names)
    return arguments
