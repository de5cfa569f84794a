"""The jobs that run in Snakemake's own process. Each imports only what it needs, once it runs."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fptsweep.sweep.planning.missing import Stored
from fptsweep.sweep.run import Run
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.shards import holding
from fptsweep.sweep.storage.stamps import stamped


def _stamped(run: Run, rule: str, name: Iterable[str], read: Any, output: Any, log: Any) -> Any:
    return stamped(output.stamp, run.fingerprint(rule, *name), read, output, log[0])


def simulate(run: Run, points: str, threads: int, output: Any, log: Any) -> None:
    from fptsweep.sweep.jobs.simulate import simulate_slices

    slices = run.plan.simulated_by(points)
    fresh = run.fresh_tallies if run.main else None  # a cluster job's process ends with it
    simulate_slices(slices, run.layout, threads, log[0], run.progress.simulated, fresh)
    files.write_text(output[0], "".join(f"{piece.name}\n" for piece in slices))


def shard_list(run: Run, point: str, output: Any, log: Any) -> None:
    own = run.slices_of(point)[0].point
    paths = [shard.path for shard in holding(run.layout.samples(own), 0, run.plan.kept[own])]
    with _stamped(run, "shard_list", [point], paths, output, log):
        files.write_text(output[0], "".join(f"{path.as_posix()}\n" for path in paths))


def tally(run: Run, batch: str, threads: int, output: Any, log: Any) -> None:
    from fptsweep.sweep.jobs.tally import tally_shards

    tasks = [
        task
        for piece in run.batch(batch)
        for task in Stored(piece.point, run.layout).to_tally(piece)
    ]
    with _stamped(run, "tally", [batch], [shard.path for _, shard in tasks], output, log):
        tally_shards(tasks, threads, output[0], run.fresh_tallies)


def fit(run: Run, part: str, tallies: Any, output: Any, log: Any) -> None:
    from fptsweep.sweep.jobs.fit import fit_part

    with _stamped(run, "fit", [part], tallies, output, log):
        fit_part(run.plan.parts[part], tallies, output[0])


def compare(run: Run, part: str, inputs: Any, output: Any, log: Any) -> None:
    from fptsweep.sweep.jobs.compare import compare_part

    with _stamped(run, "compare", [part], inputs, output, log):
        compare_part(run.plan.parts[part], inputs.tallies, inputs.fits, output)


def tables(run: Run, findings: Any, output: Any, log: Any) -> None:
    import pyarrow

    from fptsweep.sweep.jobs.tables import write_tables

    pyarrow.set_cpu_count(1)  # it would otherwise use the whole node
    with _stamped(run, "tables", [], findings, output, log):
        write_tables(run.plan, run.layout)


def sweep_figures(run: Run, folders: Any, output: Any, log: Any) -> None:
    """Index all sweeps' figures, and remove those that the config no longer asks for."""
    index, entries = Path(output[0]), []
    with _stamped(run, "sweep_figures", [], folders, output, log):
        for sweep in run.study.sweeps:
            own = json.loads((index.parent / sweep.folder / files.FIGURE_INDEX).read_bytes())
            entries += [
                entry | {"sweep": sweep.name, "file": f"{sweep.folder}/{entry['file']}"}
                for entry in own
            ]
        for path in index.parent.iterdir():
            if path.name not in run.plan.parts_of:
                files.remove(path)
        if not run.study.paper_figures:
            files.remove(index.parents[1] / "paper")
        files.write_text(index, json.dumps(entries, indent=1))


def page(run: Run, inputs: Any, output: Any, log: Any) -> None:
    import pandas as pd

    from fptsweep.report.page import write_page

    with _stamped(run, "page", [], inputs, output, log):
        write_page(
            Path(output[0]),
            summary=pd.read_parquet(inputs.summary),
            pairs=pd.read_parquet(inputs.pairs),
            optima=pd.read_parquet(inputs.optima),
            claims=pd.read_parquet(inputs.claims[0]) if inputs.claims else None,
            sweep_figures=Path(inputs.figure_index).parent,
            paper_figures=[Path(path) for path in inputs.paper if path.endswith(".png")],
            config=run.study.text,
            seed=run.study.seed,
        )
