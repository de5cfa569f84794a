"""What walkers cost."""

from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.walk.route import free_work, halves_of, unfolded_sites


def continuum(point: Point) -> Cost:
    if point.model.potential:
        return Cost(150, setup_seconds=0.5, law_seconds=0.5)
    return Cost(25 if point.model.free_half_line else 150)


def stepwise(point: Point) -> Cost:
    return Cost(50 * free_work(point)[0])


def lattice(point: Point) -> Cost:
    model, halves = point.model, halves_of(point)
    forced_sites = model.sites_in_reach() if model.potential else 0
    return Cost(
        sum(half.tabulated if half.wants_table else half.stepped for half in halves),
        setup_seconds=sum(half.building for half in halves if half.wants_table),
        law_seconds=0.07 + 6e-6 * forced_sites,
        megabytes=max(5e-5 * unfolded_sites(model), 1e-4 * forced_sites),
    )
