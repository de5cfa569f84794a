"""Time the samplers beside vectorised NumPy, in one run. Nothing else should be using the cores."""

import argparse
import contextlib
import io
import math
import time
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.stats import levy_stable

import baselines
from fptsweep import Model, fit_tail, simulate, simulate_positions
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.sampling.walk.clock.table import clock_table
from fptsweep.sampling.walk.continuum import fill_uniforms
from fptsweep.sampling.walk.cost import lattice as lattice_cost
from fptsweep.sampling.walk.lattice import lattice_walk
from fptsweep.sampling.walk.path.table import path_table
from fptsweep.sampling.walk.route import STEPPED, route_of
from fptsweep.theory.functions import law_of
from sections import parse_with_sections

Work = Callable[[int], object]

RNG = np.random.default_rng(1)
T_MAX = 1000
WALK, FLIGHT = Model(0.6, 2, dt=0.125), Model(0.6, 2, "levy", 0.125)
KERNELS = {
    "lattice walk": WALK,
    "stepped flight": FLIGHT,
    "continuum walk": replace(WALK, dt=0),
    "continuum flight": replace(FLIGHT, dt=0),
    "stepwise walk": replace(WALK, sampler="stepwise"),
}
BARRIER = replace(WALK, length=2, right="reflecting", potential="sin(pi*x/2)^2")
INTERVAL = replace(WALK, length=4.5)
WELL = replace(INTERVAL, potential="cos(3*x)", beta=1.5)
now = time.perf_counter


def best_times(*works: tuple[Work, int], rounds: int = 5) -> list[float]:
    """Nanoseconds an item. The works take turns, so that a busy moment hits them alike."""
    best = [math.inf] * len(works)
    for _ in range(rounds):
        for number, (work, count) in enumerate(works):
            began = now()
            work(count)
            best[number] = min(best[number], (now() - began) / count * 1e9)
    return best


def ours(model: Model, seconds: float, threads: int = 1, t_max: float = T_MAX) -> tuple[Work, int]:
    end = t_max if model.dt else None
    simulate(model, 10, t_max=end)  # compiles
    count = max(int(seconds * 1e9 / cost_of(Point.of(model, end)).nanoseconds), 100)
    return partial(simulate, model, t_max=end, threads=threads), count


def _discarding(work: Work, count: int) -> None:
    work(count)


def in_two_processes(pool: ProcessPoolExecutor, work: Work, count: int) -> tuple[Work, int]:
    """Processes share nothing, so this is all that the machine's second core can give."""
    return lambda n: list(pool.map(_discarding, [work] * 2, [n // 2] * 2)), count


def numpy_twin(model: Model, count: int) -> tuple[Work, int]:
    if model.dt:
        stepped = baselines.section_v if model.on_lattice else baselines.stepped_flight
        return partial(stepped, model.alpha, model.x0, model.dt, T_MAX, rng=RNG), count
    exact = baselines.stick_breaking if model.process == "levy" else baselines.kanter
    return partial(exact, model.alpha, model.x0, rng=RNG), count


def kernels() -> None:
    (u, v), particles = np.empty((2, 4096)), np.arange(4096)

    def draws(count: int) -> None:
        for _ in range(count // (2 * len(u))):
            fill_uniforms(np.uint64(1), particles, 0, u, v)

    (bare,) = best_times((draws, 2**24))
    print(f"The bare generator: {bare:.2f} ns a 52-bit uniform\n")
    headings = "ours", "NumPy", "ratio", "2 threads", "2 processes", "draws"
    print(f"{'ns a particle':18}" + "".join(f"{heading:>13}" for heading in headings))
    with ProcessPoolExecutor(2) as pool:
        for name, model in KERNELS.items():
            alone = ours(model, 1)
            one, threads, processes, base = best_times(
                alone,
                ours(model, 1, threads=2),
                in_two_processes(pool, *alone),
                numpy_twin(model, 10**6 if name == "continuum walk" else 10**5),
                rounds=10,
            )
            print(
                f"{name:18}{one:13.1f}{base:13.0f}{base / one:12.1f}×{one / threads:12.2f}×"
                f"{one / processes:12.2f}×{one / bare:13.0f}"
            )


def continuum() -> None:
    """The continuum walk is so fast that the memory for its results takes much of its time."""
    point = Point.of(KERNELS["continuum walk"])
    sampler, particles, horizon = sampler_of(point), np.arange(2**14), np.full(2**14, np.inf)

    def kernel_alone(count: int) -> None:
        for _ in range(count // len(particles)):
            sampler(particles, np.uint64(1), horizon)

    alone, table, memory, base = best_times(
        (kernel_alone, 2**22),
        (partial(simulate, point.model), 2**24),
        (lambda count: np.ones(18 * count, dtype=np.int8), 2**24),  # a table's bytes
        numpy_twin(point.model, 10**6),
    )
    print(f"\nThe continuum walk, in ns a particle. NumPy takes {base:.0f}.")
    print(f"{'The kernel':28}{alone:8.1f}{base / alone:8.1f}×")
    print(f"{'With its table':28}{table:8.1f}{base / table:8.1f}×")
    print(f"{'Filling so much new memory':28}{memory:8.1f}")


def with_sites(model: Model, sites: int) -> Model:
    assert model.length
    return replace(model, dt=model.dt * (model.length / model.dx / sites) ** (2 * model.alpha))


def stepping(model: Model, count: int) -> tuple[Work, int]:
    point = Point.of(model, T_MAX)
    return partial(draw, point, lattice_walk(point, STEPPED), 0), count


def law_seconds(model: Model) -> float:
    """To solve the law, and read about what a row of the summary needs."""
    began, law = now(), law_of(model)
    ticks = np.unique(np.ceil(np.geomspace(1, T_MAX / model.dt, 400)))
    (
        law.survival_by_wall(ticks),
        law.density(ticks),
        law.median(),
        law.mean(),
        law.capped_mean(T_MAX),
    )
    return now() - began


def lattice() -> None:
    pairs = {
        "half-line, Δt = 0.125 and 1e-4": (WALK, replace(WALK, dt=1e-4)),
        "free interval, 18 and 1,700 sites": (INTERVAL, with_sites(INTERVAL, 1700)),
        "in a potential, the same": (WELL, with_sites(WELL, 1700)),
    }
    print(f"\n{'ns a particle':36}{'coarse':>10}{'fine':>10}{'ratio':>8}   and when stepped")
    for label, (coarse, fine) in pairs.items():
        times = best_times(
            ours(coarse, 0.1),
            ours(fine, 0.1),
            stepping(coarse, 10**5),
            stepping(fine, 1000),
            rounds=3,
        )
        cells = (f"{a:10.0f}{b:10.0f}{b / a:7.1f}×" for a, b in (times[:2], times[2:]))
        print(f"{label:36}" + "".join(cells))
    one, base = best_times(ours(WALK, 0.2), numpy_twin(WALK, 10**5), rounds=2)
    print(
        f"Δt = 0.125: {one:.0f} ns, and {base:.0f} for Section V in NumPy: {base / one:.0f}× faster"
    )
    for label, model in (("free", INTERVAL), ("in a potential", WELL)):
        law_seconds(with_sites(model, 2000))  # compiles
        print(f"The exact law on 1e5 sites, {label}: {law_seconds(with_sites(model, 10**5)):.2f} s")


def table_seconds(point: Point) -> float:
    path_table.cache_clear()
    clock_table.cache_clear()
    began = now()
    sampler_of(point)
    return now() - began


def estimates() -> None:
    """The plan's estimates for lattice walks, beside what they take."""
    cases = {
        "half-line": (WALK, T_MAX),
        "8 ticks": (WALK, 1),
        "Δt = 1e-5": (replace(WALK, dt=1e-5), T_MAX),
        **{f"α = {a}": (replace(WALK, alpha=a, dt=1e-3), T_MAX) for a in (0.05, 0.99, 0.99999, 1)},
        "interval, 18 sites": (INTERVAL, T_MAX),
        "interval, 1e6 sites": (with_sites(INTERVAL, 999_000), T_MAX),
        "potential, 18 sites": (WELL, T_MAX),
        "potential, 1e4 sites": (with_sites(WELL, 10**4), T_MAX),
        "potential, 1e5 sites": (with_sites(WELL, 10**5), T_MAX),
        "barrier 20, 1e6 sites": (with_sites(replace(BARRIER, beta=20), 999_000), T_MAX),
    }
    table_seconds(Point.of(with_sites(WELL, 50_000)))  # these compile
    law_seconds(with_sites(WELL, 2000))
    headings = "ns a particle", "tables, s", "law, s", "peak MB"
    print(f"\n{'measured (estimated)':24}{'tables':>12}" + "".join(f"{h:>18}" for h in headings))
    for label, (model, end) in cases.items():
        point = Point.of(model, end)
        cost, (each,) = lattice_cost(point), best_times(ours(model, 0.1, t_max=end), rounds=3)
        building, solving = table_seconds(point), law_seconds(replace(model, diffusivity=1.002))
        tracemalloc.start()
        table_seconds(point)
        law_seconds(replace(model, diffusivity=1.001))  # both are models that no cache has seen
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        cells = (
            f"{each:.0f} ({cost.nanoseconds:.0f})",
            f"{building:.2f} ({cost.setup_seconds:.2f})",
            f"{solving:.2f} ({cost.law_seconds:.2f})",
            f"{peak:.0f} ({cost.megabytes:.0f})",
        )
        built = " ".join(
            name for name, on in zip(("path", "clock"), route_of(point), strict=True) if on
        )
        print(f"{label:24}{built:>12}" + "".join(f"{cell:>18}" for cell in cells), flush=True)


def other_parameters() -> None:
    changes: dict[str, dict] = {f"α = {alpha}": {"alpha": alpha} for alpha in (0.1, 0.3, 0.9, 1)}
    print(f"\n{'ns (ratio)':12}" + "".join(f"{name:>20}" for name in list(KERNELS)[:4]))
    for label, change in changes.items():
        cells = []
        for model in (replace(model, **change) for model in list(KERNELS.values())[:4]):
            one, base = best_times(
                ours(model, 0.2), numpy_twin(model, 20_000 if model.dt else 10**5), rounds=2
            )
            cells.append(f"{one:.0f} ({base / one:.0f}×)")
        print(f"{label:12}" + "".join(f"{cell:>20}" for cell in cells))


def growth() -> None:
    series = {
        "walk, x0 = 2, 20, 200": [(replace(WALK, x0=x0), T_MAX) for x0 in (2, 20, 200)],
        "flight, x0 = 2, 20, 200": [(replace(FLIGHT, x0=x0), T_MAX) for x0 in (2, 20, 200)],
        "walk, Δt = 0.1, 1e-3, 1e-5": [(replace(WALK, dt=dt), T_MAX) for dt in (0.1, 1e-3, 1e-5)],
        "flight, Δt = 0.1, 0.01, 0.001": [
            (replace(FLIGHT, dt=dt), T_MAX) for dt in (0.1, 0.01, 0.001)
        ],
        "walk, t_max = 1e2, 1e4, 1e6": [(WALK, end) for end in (100, 10**4, 10**6)],
        "flight, t_max = 1e2, 1e4, 1e6": [(FLIGHT, end) for end in (100, 10**4, 10**6)],
        "walk, centred, 16, 160, 1600 sites": [
            (replace(WALK, length=2 * x0, x0=x0), T_MAX) for x0 in (2, 20, 200)
        ],
        "flight, L = 4, Δt = 0.1, 0.01, 0.001": [
            (replace(FLIGHT, length=4, dt=dt), T_MAX) for dt in (0.1, 0.01, 0.001)
        ],
        "walk, 800 ticks, barrier 5, 20, 80": [
            (replace(BARRIER, beta=beta), 100) for beta in (5, 20, 80)
        ],
        "continuum, barrier 5, 20, 80": [
            (replace(BARRIER, dt=0, beta=beta), 100) for beta in (5, 20, 80)
        ],
        "far tail, α = 0.05, 0.1, 0.2, 0.5, 1": [
            (Model(alpha, 2, sampler="tail"), T_MAX) for alpha in (0.05, 0.1, 0.2, 0.5, 1)
        ],
        "lattice far tail, t_max = 10, 100, 1000": [
            (replace(WALK, alpha=0.1, sampler="tail"), end) for end in (10, 100, 1000)
        ],
    }
    print("\nns a particle")
    for label, cases in series.items():
        times = best_times(*(ours(model, 0.2, t_max=end) for model, end in cases), rounds=3)
        print(f"{label:40}" + "".join(f"{value:10.0f}" for value in times))


def peers() -> None:
    one_jump = Model(0.6, 1, "levy", 1)
    times = simulate(Model(0.6, 2), 10**6).fpt.to_numpy()
    variates: dict[str, Work] = {
        "fptsweep": lambda n: simulate_positions(one_jump, n, 1, walls=False),
        "NumPy": lambda n: baselines.stable(0.6, n, RNG),
        "scipy.stats.levy_stable": lambda n: levy_stable.rvs(1.2, 0, size=n, random_state=RNG),
    }
    fits: dict[str, tuple[Callable[[int], float], int]] = {
        "fptsweep, 1e6 values": (lambda n: fit_tail(times[:n]).exponent, 10**6),
        "fptsweep, 1e4 values": (lambda n: fit_tail(times[:n]).exponent, 10**4),
    }
    try:
        import diffusionx.random
        import powerlaw

        variates["diffusionx (all cores)"] = lambda n: diffusionx.random.stable_rand(1.2, 0, size=n)
        fits["powerlaw, 1e4 values"] = (lambda n: powerlaw.Fit(times[:n]).power_law.alpha, 10**4)
    except ImportError:
        print(
            "\ndiffusionx and powerlaw are left out. Add them: .venv/bin/pip install diffusionx powerlaw"
        )
    print("\nStable variates of order 1.2")
    for name, each in zip(
        variates, best_times(*((work, 10**6) for work in variates.values())), strict=True
    ):
        print(f"{name:28}{each:8.1f} ns")
    print("\nTail fits (the exponent is 1.833)")
    for name, (work, count) in fits.items():
        noise = io.StringIO()
        with (
            warnings.catch_warnings(action="ignore"),
            contextlib.redirect_stdout(noise),
            contextlib.redirect_stderr(noise),
        ):
            began, exponent = now(), work(count)
        print(f"{name:28}{now() - began:8.3f} s   {exponent:.3f}")


SECTIONS = {
    part.__name__: part
    for part in (kernels, continuum, lattice, estimates, other_parameters, growth, peers)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cpu-time", action="store_true", help="for a busy machine; voids the two-core columns"
    )
    arguments = parse_with_sections(parser, SECTIONS)
    now = time.process_time if arguments.cpu_time else time.perf_counter
    for section in arguments.sections:
        SECTIONS[section]()
