"""Each of Snakemake's internals that fptsweep relies on has a test of its own name."""

import inspect
import json
import re
from pathlib import Path

import pytest
import snakemake
import snakemake_executor_plugin_slurm as slurm_plugin
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry
from snakemake_interface_logger_plugins.common import LogEvent

from fptsweep.sweep.adapter import log, slurm
from fptsweep.sweep.adapter.workflow import ATTRIBUTES, TIMER_METHOD
from studies import ROOT, Study

SNAKEFILE = """
import json
from operator import attrgetter
from fptsweep.sweep.adapter.workflow import ATTRIBUTES, Workflow

def look(wildcards):
    found = {"handlers": [handler.name for handler in logger.handlers]}
    for path in ATTRIBUTES.values():
        try:
            found[path] = repr(attrgetter(path)(workflow))
        except AttributeError:
            pass
    Path("found.json").write_text(json.dumps(found))
    if "dag.forcefiles" in found:
        workflow.dag.forcefiles.add("forced.txt")
    return []

rule all:
    input: "forced.txt"

rule forced:
    input: look
    output: "forced.txt"
    shell: "echo again > {output}"
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("adapter")
    (folder / "Snakefile").write_text(SNAKEFILE)
    (folder / "forced.txt").write_text("already there")
    Study(folder, root=folder).run(cores=1)
    return folder


@pytest.fixture(scope="module")
def found(folder):
    return json.loads((folder / "found.json").read_text())


@pytest.fixture(scope="module")
def source():
    packages = (Path(package.__file__).parent for package in (snakemake, slurm_plugin))
    return "".join(path.read_text() for package in packages for path in package.rglob("*.py"))


@pytest.mark.parametrize("attribute", ATTRIBUTES.values())
def test_the_workflow_has(found, attribute):
    assert attribute in found


def test_a_file_added_to_forcefiles_by_an_input_function_is_made_again(folder):
    assert (folder / "forced.txt").read_text() == "again\n"


def test_the_terminals_handler_has_its_name(found):
    assert log.TERMINAL_HANDLER in found["handlers"]


@pytest.mark.parametrize("event", log.ROUTINE_EVENTS + log.JOB_EVENTS)
def test_the_log_has_the_event(event):
    assert event in LogEvent.__members__


@pytest.mark.parametrize("words", [*log.ROUTINE_MESSAGES, log.LOG_FILE_MESSAGE, TIMER_METHOD])
def test_snakemake_still_says(source, words):
    assert words in source


@pytest.mark.parametrize(
    "method", ["get_job_exec_suffix", "report_job_success", "report_job_error", "check_active_jobs"]
)
def test_the_slurm_executor_has_the_method(monkeypatch, method):
    plugin = ExecutorPluginRegistry().get_plugin("slurm")
    monkeypatch.setattr(plugin, "executor", slurm_plugin.Executor)  # and so it is put back
    slurm.watch_jobs(ExecutorPluginRegistry())
    ours, theirs = vars(plugin.executor)[method], getattr(slurm_plugin.Executor, method)
    assert len(inspect.signature(ours).parameters) == len(inspect.signature(theirs).parameters)


@pytest.mark.parametrize(
    "name",
    [
        *("self.slurm_logdir", "self.run_uuid", "self.next_seconds_between_status_checks"),
        *("init_seconds_before_status_checks", ".keep_successful_logs"),
        *('"slurm_logfile"', ".external_jobid"),
    ],
)
def test_the_slurm_executor_still_uses(name):
    assert name in inspect.getsource(slurm_plugin)


def test_no_rule_reaches_past_the_adapter():
    for path in (ROOT / "workflow/rules").iterdir():
        assert not re.search(r"(?<![\w.])workflow\.\w|logger\.handlers", path.read_text()), path
