"""The workflow as docs/reference/workflow.md shows it: its graph, and a user's rule on a point's samples."""

import re
from itertools import pairwise

import pytest

from fptsweep import Model, simulate
from studies import ROOT, Study

PAGE = (ROOT / "docs/reference/workflow.md").read_text()
RULE, MODULE = re.findall(r"```snakemake\n(.*?)```", PAGE, re.DOTALL)


def test_the_manuals_graph_is_the_workflows(tmp_path):
    output = Study(tmp_path).run("--rulegraph", "mermaid-js")
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", output))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", output)}
    chains = (line.strip().split(" --> ") for line in PAGE.splitlines() if " --> " in line)
    assert {edge for chain in chains for edge in pairwise(chain)} == {
        edge for edge in edges if "default" not in edge
    }


def longest(folder):
    return float((folder / "longest.txt").read_text())


def test_a_users_rule_follows_its_points_samples(tmp_path):
    (tmp_path / "Snakefile").write_text(f'include: "{ROOT}/Snakefile"\n\n{RULE}')
    study = Study(tmp_path, root=tmp_path)
    flags = "longest.txt", "--workflow-profile", str(ROOT / "profiles/default")
    for x0, count in ((1, 10), (1, 5000), (2, 5000), (1, 5000)):
        study.configure(f"sweeps: [{{alpha: [0.6, 0.8], x0: {x0}, particles: {count}}}]").run(
            *flags
        )
        assert longest(tmp_path) == simulate(Model(0.6, x0), count).fpt.max()
    assert not [name for name in study.shards() if "alpha0.8" in str(name)]


@pytest.mark.install
def test_the_same_rule_beside_the_module(tmp_path):
    module = MODULE.replace("path/to/fptsweep", str(ROOT))
    (tmp_path / "Snakefile").write_text(module + RULE.replace("shard_lists", "passage.shard_lists"))
    Study(tmp_path, root=tmp_path).run("longest.txt")
    assert longest(tmp_path) == simulate(Model(0.6, 1), 100_000).fpt.max()
