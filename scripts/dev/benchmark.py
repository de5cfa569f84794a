"""Time the samplers beside vectorised NumPy, in one run. Nothing else should be using the cores."""

import contextlib
import io
import math
import time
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
from fptsweep.sampling.continuum import fill_uniforms
from fptsweep.sampling.cost import cost_of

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


def best_times(*works: tuple[Work, int], rounds: int = 5) -> list[float]:
    """Nanoseconds an item. The works take turns, so that a busy moment hits them alike."""
    best = [math.inf] * len(works)
    for _ in range(rounds):
        for number, (work, count) in enumerate(works):
            began = time.perf_counter()
            work(count)
            best[number] = min(best[number], (time.perf_counter() - began) / count * 1e9)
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
    u, v = np.empty((2, 4096))

    def draws(count: int) -> None:
        for _ in range(count // (2 * len(u))):
            fill_uniforms(np.uint64(1), 0, 0, u, v)

    (draw,) = best_times((draws, 2**24))
    print(f"The bare generator: {draw:.2f} ns a 52-bit uniform\n")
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
                f"{one / processes:12.2f}×{one / draw:13.0f}"
            )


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
        "walk, Δt = 0.1, 0.01, 0.001": [(replace(WALK, dt=dt), T_MAX) for dt in (0.1, 0.01, 0.001)],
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
            began, exponent = time.perf_counter(), work(count)
        print(f"{name:28}{time.perf_counter() - began:8.3f} s   {exponent:.3f}")


if __name__ == "__main__":
    for part in (kernels, other_parameters, growth, peers):
        part()
