"""What each rule does. Each stage imports only what it needs, since start-up is most of a small job.

The first three run inside Snakemake's process. The rest hold the GIL, and get one of their own.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fptsweep.errors import InputError
from fptsweep.sweep.files import logged, write_text

if TYPE_CHECKING:
    from fptsweep.sweep.run import Run


def simulate(
    run: "Run", batch: str, threads: int, receipt: str, log: str, show: Callable[[str], None]
) -> None:
    from fptsweep.sweep.simulating import simulate_batch

    slices = run.plan.batch(batch)
    simulate_batch(slices, run.layout, threads, log, show)
    write_text(receipt, "".join(f"{piece}\n" for piece in slices))


def tally(run: "Run", batch: str, threads: int, output: str, log: str) -> None:
    from fptsweep.sweep.tallying import tally_batch

    with logged(log):
        tally_batch(run.plan.batch(batch), run.layout, threads, output)


def tables(run: "Run", rows: list[str], curves: list[str], signature: str, log: str) -> None:
    import pyarrow

    from fptsweep.sweep.tables import write_tables

    pyarrow.set_cpu_count(1)  # it would otherwise use the whole node
    with logged(log):
        write_tables(run.study, run.layout, rows, curves)
        write_text(signature, run.plan.signature)


def compare(job: Any) -> None:
    from fptsweep.model.point import Point
    from fptsweep.sweep.comparing import compare_group

    counts = {Point.from_identity(identity): wanted for identity, wanted in job.params.points}
    compare_group(counts, job.input, job.output.rows, job.output.curves)


def paper_claims(job: Any) -> None:
    from fptsweep.paper.claims import check_claims
    from fptsweep.sweep.tables import write_table

    claims = check_claims(_table(job.input.summary), job.params.seed)
    write_table(claims, Path(job.output.parquet).with_suffix(""))


def sweep_figures(job: Any) -> None:
    from fptsweep.figures.gallery import draw_sweeps

    tables = {Path(path).stem: _table(path) for path in job.input.tables}
    draw_sweeps(tables, Path(job.output[0]), job.threads)


def paper_figures(job: Any) -> None:
    from fptsweep.figures.paper import draw_paper

    draw_paper(_table(job.input.curves), job.params.seed, Path(job.output[0]).parent)


def page(job: Any) -> None:
    from fptsweep.report.page import write_page

    write_page(
        Path(job.output[0]),
        summary=_table(job.input.summary),
        pairs=_table(job.input.pairs),
        claims=_table(job.input.claims[0]) if job.input.claims else None,
        sweep_figures=Path(job.input.sweeps),
        paper_figures=[Path(path) for path in job.input.paper if path.endswith(".png")],
        config=job.params.config,
        seed=job.params.seed,
    )


def _table(path: str) -> Any:
    import pandas as pd

    return pd.read_parquet(path)


_STAGES = {s.__name__: s for s in (compare, paper_claims, sweep_figures, paper_figures, page)}


def run_stage(job: Any) -> None:
    try:
        with logged(job.log[0]):
            _STAGES[job.params.stage](job)
    except InputError as error:
        sys.exit(str(error))
