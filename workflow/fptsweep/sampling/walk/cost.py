"""What it costs to draw a compounded walker, for each sampler."""

from fptsweep.model.point import Point
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.walk.route import stage_costs, unfolded_sites, work_of


def continuum(point: Point) -> Cost:
    if point.model.potential:
        return Cost(150, setup_seconds=0.5, law_seconds=0.5)
    return Cost(25 if point.model.free_half_line else 150)


def stepwise(point: Point) -> Cost:
    return Cost(50 * work_of(point).ticks)


def lattice(point: Point) -> Cost:
    model, stages = point.model, stage_costs(point)
    forced_sites = model.sites_in_reach() if model.potential else 0
    return Cost(
        sum(stage.tabulated if stage.wants_table else stage.stepped for stage in stages),
        setup_seconds=sum(stage.building for stage in stages if stage.wants_table),
        law_seconds=0.07 + 6e-6 * forced_sites,
        megabytes=max(5e-5 * unfolded_sites(model), 1e-4 * forced_sites),
    )
