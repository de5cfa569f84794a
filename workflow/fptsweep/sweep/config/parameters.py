"""Named numbers in a potential. A point's formula is the text with the numbers written in."""

import keyword
import re
from collections.abc import Iterable, Mapping

from fptsweep.errors import InputError, located, shown
from fptsweep.model import values
from fptsweep.model.potential.formula import parse
from fptsweep.sweep.config.axes import read_numbers

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
_WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*")  # not the e of 1e-3
# The columns of release 0.1.0, which no parameter could be named after. Never add to them, since
# that would refuse a config that used to run. A later column gives way to a parameter of its name.
_INTERVALS = "(absorbed_fraction|exponent|decay_rate|(left|escaped)_share|median|(capped_)?mean)"
_RESULTS = (
    f"{_INTERVALS}(_low|_high|_theory)?|(exponent|decay_rate)_blind(_low|_high)?"
    "|(x0|length|continuum_gap)_lattice|(fit|decay|mean)_status|(detectable|continuum|measured)_gap"
    "|exponent_sparre_andersen|t_min|n_tail|mean_cap|gof_p|sampling_error(_scatter)?|verdict|reason"
)
_RESERVED = re.compile(
    "alpha|x0|process|dt|diffusivity|length|left|right|potential|beta|target|particles|t_max|seed"
    f"|(walk_|flight_)?({_RESULTS}|samples|sampler)"
    "|(survival|density|difference|order|leapover|probability)(_low|_high|_theory)?"
    "|sweep|formula|point|seeds|replicates|t|t_start|survival_continuum|series|distinguishable"
    "|exponent_margin|order_status|compared"
)


def read_parameters(entry: object) -> dict[str, list[float]]:
    if not isinstance(entry, dict):
        raise InputError("`parameters` must map names to numbers, such as {k: [0.5, 2]}.")
    found = {}
    for name, numbers in entry.items():
        with located("parameters"):
            _check_name(str(name))
            found[name] = read_numbers(name, numbers)
    return found


def _check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        cause = "is not a name. Use up to 30 Latin letters, digits and _, starting with a letter"
    elif _RESERVED.fullmatch(name):
        cause = "is already a column of the tables. Choose another name"
    elif not keyword.iskeyword(name) and any(map(_is_formula, (name, f"{name}(x)"))):
        cause = "already has a meaning in a formula. Choose another name"
    else:
        return
    raise InputError(f"{shown(name)} {cause}.")


def _is_formula(text: str) -> bool:
    try:
        parse(text)
    except InputError:
        return False
    return True


def used_in(formula: object, names: Iterable[str]) -> list[str]:
    words = _WORD.findall(formula) if isinstance(formula, str) else []
    return [name for name in names if name in words]


def check_formula(formula: object, names: Iterable[str]) -> None:
    """Parse the formula with each parameter replaced by as many digits as its name has letters,
    so that a refusal points at the right character."""
    if not isinstance(formula, str):
        return
    known = set(names)
    masked = _WORD.sub(lambda word: "1" * len(word[0]) if word[0] in known else word[0], formula)
    try:
        parse(masked)
    except InputError as error:
        first, *marked = str(error).split("\n")
        if "unknown name" in first:
            first += " A number of your own goes under `parameters`."
        lines = ["    " + re.sub(r"\s", " ", formula).strip(), marked[-1]] if marked else []
        raise InputError("\n".join([first, *lines])) from None


def written_in(formula: str, numbers: Mapping[str, float]) -> str:
    def number(word: re.Match[str]) -> str:
        return f"({values.plain(numbers[word[0]])})" if word[0] in numbers else word[0]

    return _WORD.sub(number, formula)
