"""Laws and samples between spheres, by textbook methods that share no code with the package."""

import math
from itertools import pairwise

import numpy as np
from scipy import integrate, linalg, optimize, special


def _cross_product(order, k, wall, absorbs, r, shift=0):
    """The combination of J and Y at kr that suits the inner wall. A ball has J alone."""
    if not wall:
        return special.jv(order + shift, k * r)
    at_wall = order + (not absorbs)
    return special.jv(at_wall, k * wall) * special.yv(order + shift, k * r) - special.yv(
        at_wall, k * wall
    ) * special.jv(order + shift, k * r)


def weber_survival(model, t):
    """P(t < T < ∞) for the walk outside a sphere, from Weber's transform on the real axis."""
    order, a, x0 = model.dimension / 2 - 1, model.radius, model.x0
    log_typical = -math.log(model.diffusivity * t) / (2 * model.alpha)
    log_last = log_typical + math.log(50 + 3 * order / model.alpha) / (2 * model.alpha)

    def integrand(log_k):
        k = math.exp(log_k)
        size = math.hypot(special.jv(order, k * a), special.yv(order, k * a))
        decay = math.exp(-model.diffusivity * t * k ** (2 * model.alpha))
        return decay * _cross_product(order, k, a, True, x0) / size / size

    first = min(log_typical, -math.log(x0)) - (20 / order if order else 25 / model.alpha)
    edges = np.linspace(first, log_last, 60)
    parts = pairwise(edges)
    total = sum(integrate.quad(integrand, *part, epsabs=0, limit=500)[0] for part in parts)
    if not order:  # at small k the integrand is (2/π) ln(x0/a)/(1 + y²), y = (2/π)(ln(ka/2) + γ)
        y = 2 / math.pi * (first + math.log(a / 2) + np.euler_gamma)
        total += math.log(x0 / a) * math.atan(-1 / y)
    return 2 / math.pi * (a / x0) ** order * total


def bessel_modes(model, count=300):
    """The eigenvalues of a ball or a shell, and their weights at the start, a row for each wall."""
    order, a, length = model.dimension / 2 - 1, model.radius or 0.0, model.length
    left, right = model.exits

    def shape(k, r, shift=0):
        return _cross_product(order, k, a, left, r, shift)

    def mismatch(k):
        return shape(k, length, shift=int(not right))

    step = math.pi / (length - a)
    grid = step * np.append(np.geomspace(1e-9, 0.1, 40), np.arange(0.2, count, 0.1))
    changes = np.flatnonzero(np.diff(np.sign(mismatch(grid))))
    k = np.array([optimize.brentq(mismatch, grid[i], grid[i + 1], xtol=1e-300) for i in changes])

    def lommel(r):  # the integral of r times the square of the shape
        return r * r / 2 * (shape(k, r) ** 2 - shape(k, r, -1) * shape(k, r, 1)) if r else 0.0

    at_start = (k / 2) ** order / math.gamma(order + 1)
    if model.x0:
        at_start = shape(k, model.x0) / model.x0**order
    fluxes = [
        -(a ** (order + 1)) * shape(k, a, 1) * left,
        length ** (order + 1) * shape(k, length, 1) * right,
    ]
    return k**2, np.array(fluxes) * at_start / (k * (lommel(length) - lommel(a)))


def finite_volume_modes(model, energy, end, cells):
    """The same under a potential, from a matrix of second order. The start must be on a node."""
    r, step = np.linspace(model.radius or 0.0, end, cells + 1, retstep=True)
    faces = (r[1:] + r[:-1]) / 2
    conductance = faces ** (model.dimension - 1) * np.exp(-energy(faces)) / step
    edges = np.concatenate([r[:1], faces, r[-1:]])
    mass = np.diff(edges**model.dimension) / model.dimension * np.exp(-energy(r))
    inside = slice(int(model.exits[0]), cells + 1 - int(model.exits[1]))
    diagonal = (np.append(conductance, 0) + np.append(0, conductance)) / mass
    beside = -conductance / np.sqrt(mass[1:] * mass[:-1])
    rates, shapes = linalg.eigh_tridiagonal(
        diagonal[inside], beside[inside.start : inside.stop - 1]
    )
    shapes /= np.sqrt(mass[inside, None])
    start = round((model.x0 - r[0]) / step) - inside.start
    return rates, shapes[start] * (mass[inside] @ shapes)


def survival_of_modes(model, rates, weights, t):
    return weights @ np.exp(-model.diffusivity * np.outer(rates**model.alpha, t))


def positive_stable(alpha, count, rng):
    """Kanter's formula for the variable whose Laplace transform is exp(−s^α)."""
    angle, wait = rng.uniform(0, math.pi, count), rng.exponential(size=count)
    scale = np.sin(alpha * angle) / np.sin(angle) ** (1 / alpha)
    return scale * (np.sin((1 - alpha) * angle) / wait) ** (1 / alpha - 1)


def walk_on_spheres(model, count, rng):
    """Times and walls of the walk in a three-dimensional shell with two absorbing walls.

    A Brownian path hops to a uniform point of the largest sphere that fits, until it is at a wall.
    """
    # The time to leave the unit ball from its centre has S = 2 Σ (−1)^(n+1) exp(−n²π²t).
    times, n = np.geomspace(0.012, 3, 4000), np.arange(1, 40)[:, None]
    done = 1 - 2 * ((-1.0) ** (n + 1) * np.exp(-((n * math.pi) ** 2) * times)).sum(axis=0)
    places, tau = np.tile([model.x0, 0.0, 0.0], (count, 1)), np.zeros(count)
    moving = np.arange(count)
    while len(moving):
        r = np.linalg.norm(places[moving], axis=1)
        room = np.minimum(r - model.radius, model.length - r)
        moving, room = moving[room > 1e-5], room[room > 1e-5]
        hops = rng.normal(size=(len(moving), 3))
        places[moving] += hops * (room / np.linalg.norm(hops, axis=1))[:, None]
        tau[moving] += room**2 * np.interp(rng.random(len(moving)), done, times)
    clock = (tau / positive_stable(model.alpha, count, rng)) ** model.alpha / model.diffusivity
    return clock, np.linalg.norm(places, axis=1) < (model.radius + model.length) / 2


def plain_flight(model, count, ticks, rng):
    """The tick in which a stepped flight is absorbed, or `ticks` + 1, with every coordinate kept."""
    places = np.zeros((count, model.dimension))
    places[:, 0] = model.x0
    ended, moving = np.full(count, ticks + 1), np.arange(count)
    for tick in range(1, ticks + 1):
        size = (model.diffusivity * model.dt) ** (0.5 / model.alpha)
        size *= np.sqrt(2 * positive_stable(model.alpha, len(moving), rng))
        places[moving] += size[:, None] * rng.normal(size=(len(moving), model.dimension))
        r = np.linalg.norm(places[moving], axis=1)
        absorbed = (r <= (model.radius or 0)) | (r >= (model.length or math.inf))
        ended[moving[absorbed]], moving = tick, moving[~absorbed]
    return ended
