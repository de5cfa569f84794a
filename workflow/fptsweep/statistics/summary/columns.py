"""The columns of a row's findings, in order and with their pandas types.

A config is checked against these names before any job, so nothing heavy is imported here.
"""

NUMBER, COUNT, TEXT = "float64", "Int64", "string"


def _numbers(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, NUMBER)


def _estimate(name: str) -> dict[str, str]:
    return _numbers(name, f"{name}_low", f"{name}_high", f"{name}_theory")


def _ranged(name: str) -> dict[str, str]:
    return _numbers(name, f"{name}_low", f"{name}_high")


RESULT_COLUMNS = {
    **_numbers("x0_lattice", "length_lattice"),
    **_estimate("absorbed_fraction"),
    **_estimate("exponent"),
    **_numbers("exponent_sparre_andersen", "t_min"),
    "n_tail": COUNT,
    "fit_status": TEXT,
    **_ranged("exponent_blind"),
    **_estimate("decay_rate"),
    "decay_status": TEXT,
    **_ranged("decay_rate_blind"),
    **_estimate("left_share"),
    **_estimate("escaped_share"),
    **_estimate("median"),
    **_estimate("capped_mean"),
    **_numbers("mean_cap"),
    **_estimate("mean"),
    "mean_status": TEXT,
    **_numbers("gof_p", "detectable_gap", "sampling_error", "sampling_error_scatter"),
    **_numbers("continuum_gap", "continuum_gap_lattice", "measured_gap"),
    "verdict": TEXT,
    "reason": TEXT,
}
ESTIMATES = tuple(name for name in RESULT_COLUMNS if f"{name}_theory" in RESULT_COLUMNS)
