"""The manual and the docstrings: their links lead somewhere, and their examples and tables are true."""

import doctest
import importlib
import inspect
import re

import pytest
import yaml

import fptsweep
from fptsweep.model.keys import DEFAULTS, KEYS
from fptsweep.statistics.summary.quantities import QUANTITIES
from fptsweep.sweep.commands.init import init
from fptsweep.sweep.config.axes import TOP_KEYS
from fptsweep.sweep.config.reading import read_study
from fptsweep.sweep.storage.files import TABLES
from manual import blocks, page_named, tables
from studies import ROOT

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SOURCES = sorted(ROOT.glob("workflow/fptsweep/**/*.py"))
PUBLIC = {name: getattr(fptsweep, name) for name in fptsweep.__all__ if name != "__version__"}
# The examples that open a study are run in one, by workflow/test_parameters_and_load.py.
NEEDS_A_STUDY = "load("


def broken_links(pages):
    for page in pages:
        for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{page}: {path}#{anchor}"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_link_leads_to_its_file_and_heading_in_a_new_study_too(tmp_path):
    list(init(tmp_path))
    copies = list(tmp_path.rglob("*.md"))
    assert len(copies) == len(PAGES) - 1
    assert not list(broken_links(PAGES + copies))
    (tmp_path / "wrong.md").write_text("[a](docs/README.md#none) [b](none.md) [c](docs/README.md)")
    assert len(list(broken_links([tmp_path / "wrong.md"]))) == 2


def test_the_pages_that_code_and_configs_name_exist():
    for path in [*SOURCES, *ROOT.glob("benchmarks/*.py"), *ROOT.glob("config/**/*.yaml")]:
        for name in re.findall(r"docs/[\w/-]+\.md", path.read_text()):
            assert (ROOT / name).exists(), (path, name)


def test_the_index_lists_every_page_and_the_recipes_every_example():
    index = (ROOT / "docs/README.md").read_text()
    pages = [page.relative_to(ROOT / "docs") for page in PAGES if page.name != "README.md"]
    assert not [page for page in pages if f"]({page})" not in index]
    recipes = page_named("recipes").read_text()
    assert not [path for path in ROOT.glob("config/examples/*") if path.name not in recipes]


def rows_by_name(page):
    rows = (list(row.values()) for table in tables(page.read_text()) for row in table)
    return {name: row for row in rows for name in re.findall(r"`(\w+)`", row[0])}


def test_the_table_of_keys_is_that_of_their_declarations():
    rows = rows_by_name(ROOT / "config/README.md")
    assert set(TOP_KEYS) <= set(rows)
    first = {
        row["Key"].strip("`"): row for row in tables((ROOT / "config/README.md").read_text())[1]
    }
    assert set(first) == set(KEYS)
    for name, key in KEYS.items():
        assert first[name]["Meaning"].startswith(key.meaning), name
    for name, default in DEFAULTS.items():
        assert yaml.safe_load(first[name]["Default"].strip("`").replace("none", "")) == default, (
            name
        )


def test_the_tables_of_columns_tables_and_functions_are_whole():
    columns = tables(page_named("glossary").read_text())[1]
    for row, (name, quantity) in zip(columns, QUANTITIES.items(), strict=True):
        assert row["Column"] == f"`{name}`" + " ±" * (len(quantity.suffixes) > 1)
        assert row["Meaning"].startswith(quantity.meaning), name
    assert not [name for name in TABLES if f"`{name}`" not in page_named("results").read_text()]
    for name, public in PUBLIC.items():
        written = re.search(rf"`{name}(\(.*?\))?`", page_named("python").read_text())
        if inspect.isfunction(public):
            assert re.findall(r"[( ](\w+)", written[1]) == list(
                inspect.signature(public).parameters
            )
        assert written, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_configs_are_valid_and_its_python_prints_what_it_shows(page):
    names = {}
    for language, code in blocks(page.read_text()):
        if language == "yaml" and re.search("(?m)^sweeps:", code):
            assert read_study(yaml.safe_load(code)).rows
        elif language == "python" and code.startswith(">>>"):
            example = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(example).failed
        elif language == "python" and "from fptsweep import" in code and NEEDS_A_STUDY not in code:
            exec(code, names)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_itself_with_an_example(name):
    text = inspect.getdoc(PUBLIC[name])
    assert "Examples\n--------\n" in text and ">>>" in text
    if inspect.isfunction(PUBLIC[name]):
        described = text.partition("Parameters\n----------\n")[2]
        for parameter in inspect.signature(PUBLIC[name]).parameters:
            assert re.search(rf"(?m)^(\w+, )*{parameter}\b", described), parameter


@pytest.mark.parametrize(
    "path",
    [p for p in SOURCES if ">>>" in p.read_text() and NEEDS_A_STUDY not in p.read_text()],
    ids=lambda path: path.stem,
)
def test_a_modules_examples_print_what_they_show(path):
    name = ".".join(path.relative_to(ROOT / "workflow").with_suffix("").parts)
    module = importlib.import_module(name)
    failed, tried = doctest.testmod(module, globs=dict(PUBLIC), optionflags=doctest.ELLIPSIS)
    assert tried and not failed
