"""Which domains are accepted, how the others are refused, and what their points are called."""

import pytest

from fptsweep import InputError, Model
from fptsweep.model.point import Point

SPHERE = {"dimension": 3, "radius": 1}
FLIGHT = {"process": "levy", "dt": 0.1}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (SPHERE | {"dt": 0.1}, "lattice has one dimension.*Use `dt: 0`"),
        (SPHERE | {"dt": 0.1, "sampler": "stepwise"}, "Use `dt: 0`"),
        (SPHERE | {"x0": 0.5}, "inside the target of radius 1.*Raise x0"),
        (SPHERE | {"x0": 1}, "on the target"),
        (SPHERE | FLIGHT | {"x0": 1}, "on the target"),
        ({"radius": 3}, "inside the target"),
        ({"dimension": 2}, "Set `radius` for a target sphere, `length` for a ball"),
        ({"dimension": 2, "length": 3, "right": "reflecting"}, "only wall of a ball"),
        ({"dimension": 2, "length": 2}, "not inside the outer wall"),
        (SPHERE | {"left": "reflecting"}, "needs a shell"),
        (SPHERE | {"length": 1}, "not below length"),
        (SPHERE | {"sampler": "tail"}, "`dimension` changes that law"),
        (SPHERE | {"process": "levy"}, "Set a small dt"),
        (SPHERE | FLIGHT | {"potential": "x"}, "no potential"),
        (SPHERE | FLIGHT | {"length": 3, "right": "reflecting"}, "absorbing walls"),
        (SPHERE | FLIGHT | {"sampler": "stepwise"}, "one dimension only"),
        (SPHERE | {"process": "levy", "target": "point"}, "never arrives at a point"),
        (FLIGHT | {"potential": "exp(-x)"}, "dies out.*Set `length`"),
        ({"potential": "log(1+x)"}, "dies out too slowly"),
        ({"dimension": 10, "radius": 1e-20}, "Raise `radius`"),
        ({"radius": 1, "potential": "1/(x-3)"}, "x = 2.*from the wall at 1"),
        *(({"dimension": wrong, "radius": 1}, "dimension must be") for wrong in (0, 11, 2.5, True)),
        ({"radius": -1}, "radius must be"),
    ],
    ids=str,
)
def test_a_refusal_names_its_cause_or_its_cure(keys, words):
    with pytest.raises(InputError, match=words):
        Model(**{"alpha": 0.7, "x0": 2} | keys)


def test_a_points_name_has_the_dimension_and_radius_only_where_they_are_set():
    plain = Point.of(Model(0.6, 2))
    assert plain.name.startswith("compounded_alpha0.6_x2_dt0_seed1_")
    assert Point.of(Model(0.6, 2, dimension=1, radius=0)).name == plain.name
    shell = Point.of(Model(0.6, 2, dimension=3, radius=0.5, length=4))
    assert shell.name.startswith("compounded_alpha0.6_x2_dt0_d3_a0.5_L4_seed1_")
    assert Point.from_identity(shell.identity) == shell
