"""A name is suggested only for a misspelling of it."""

import pytest

from fptsweep.errors import suggestion

KNOWN = [
    "levy",
    "compounded",
    "cases",
    "seed",
    "beta",
    "particles",
    "mean_low",
    "t_max",
    "x",
    "sin",
    "erf",
    "reflecting",
]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[("Lévy", "levy"), ("elvy", "levy"), ("compound", "compounded"), ("sine", "sin")],
        *[("partciles", "particles"), ("particels", "particles")],
        *[("low_mean", "mean_low"), ("T-max", "t_max"), ("reflect", "reflecting"), ("X", "x")],
        *[("levy_walk", None), ("steps", None), ("mean_left", None), ("t_min", None)],
        *[("zeta", None), ("speed", None), ("erfc", None), ("y", None), ("", None), (3, None)],
    ],
)
def test_only_a_misspelling_gets_a_suggestion(typed, meant):
    expected = f'Did you mean "{meant}"?' if meant else f"Use one of: {', '.join(KNOWN)}."
    assert suggestion(typed, KNOWN) == expected


def test_a_word_as_near_to_two_names_gets_no_suggestion():
    assert suggestion("log1", ["log", "log2", "log10"]).startswith("Use one of")
