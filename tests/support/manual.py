"""The parts of the manual's pages."""

import re

from studies import ROOT

_BLOCK = r"```(\w+)\n(.*?)```"
_TABLE = r"(?m)^(?:\|[^\n]*\n)+"


def page_named(name):
    """A page for users, and not the one of the same name on methods."""
    (page,) = (p for p in ROOT.glob(f"docs/**/{name}.md") if p.parent.name != "methods")
    return page


def blocks(text):
    """The language and the code of each fenced block, and each table as the language "table"."""
    found = re.finditer(f"{_TABLE}|{_BLOCK}", text, re.DOTALL)
    return [(match[1], match[2]) if match[1] else ("table", match[0]) for match in found]


def tables(text):
    """Each table, as a list of rows that map its headings to their cells."""
    found = []
    for table in re.findall(_TABLE, text):
        head, _, *rows = (
            [cell.strip() for cell in row[1:-1].split("|")] for row in table.splitlines()
        )
        found.append([dict(zip(head, row, strict=True)) for row in rows])
    return found
