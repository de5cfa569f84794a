"""Which particles were absorbed, by a column's values and by its name."""

import re

import numpy as np

from fptsweep.errors import InputError, shown
from fptsweep.measured.readers.cells import MISSING, Column, normalised

_TRUE = ("true", "t", "yes", "y", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar")
_FALSE = ("false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", "onwaar")
_TRUTHS = dict.fromkeys(_TRUE, "1") | dict.fromkeys(_FALSE, "0")
_WHOLE = re.compile(r"\+?(\d+)([.,]0*)?(e[+-]?0+)?")
_ABSORBED_WORDS = r"absorbed|arrived|came|event|observed|hit|reached|detected|crossed|finished|dead"
_CENSORED_WORDS = (
    r"censored|alive|surviv(ed|ing|or|es)|lost|timed? ?out|cut ?off|truncated|missed|missing|"
    r"running|waiting|zensiert|censur[ée]e?|censurado"
)
_AMBIGUOUS_WORDS = r"cens|censor|censoring|cnsr"  # data sets use these names either way round
_NOT = r"\b(not?|non|never) ?|\bun"
_ASK_FOR_VALUE = "Say which value marks an absorbed particle, by --absorbed-value."


def _words(name: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower().strip()


def means_absorbed(name: str) -> bool | None:
    """True if the words say that a particle arrived, False if that it did not, and otherwise None."""
    for stems, came in ((_CENSORED_WORDS, False), (_ABSORBED_WORDS, True)):
        if match := re.search(rf"(?P<no>{_NOT}|\b(is|right)?)({stems})\b", _words(name)):
            return came != bool(re.fullmatch(_NOT, match["no"]))
    return None


def may_be_flags(name: str) -> bool:
    return means_absorbed(name) is not None or bool(
        re.fullmatch(f"status|{_AMBIGUOUS_WORDS}", _words(name))
    )


def _value(cell: str) -> str:
    """The cell in a standard spelling, so that yes, TRUE and 1.0 all become 1."""
    cell = normalised(cell)
    return whole[1] if (whole := _WHOLE.fullmatch(cell)) else _TRUTHS.get(cell, cell)


def absorbed_by(column: Column, name: str, marker: str | None) -> tuple[np.ndarray, str]:
    """The absorbed flags, and a phrase on how they were read. `marker` is the user's --absorbed-
    value.
    """
    codes, cells = column.distinct()
    values = [_value(cell) for cell in cells]

    def refusal(place: int, cure: str) -> InputError:
        found = "missing" if values[place] in MISSING else shown(cells[place])
        return column.refusal(
            int((codes == place).argmax()), f"whether it was absorbed is {found}. {cure}"
        )

    meanings, how = _meanings(values, name, marker)
    for place, value in enumerate(values):
        if value in MISSING:
            raise refusal(place, "Write true or false, yes or no, 1 or 0.")
        if meanings.get(value) is None:
            raise refusal(
                place,
                f"Write true or false, yes or no, 1 or 0. {_ASK_FOR_VALUE.replace('Say', 'Or say')}",
            )
    return np.array([meanings[value] for value in values], dtype=bool)[codes], how


def _meanings(
    values: list[str], name: str, marker: str | None
) -> tuple[dict[str, bool | None], str]:
    if marker is not None:
        if _value(marker) not in values:
            raise InputError(
                f"no row has the --absorbed-value {shown(marker)}. The column holds "
                f"{', '.join(map(shown, values[:6]))}{', ...' * (len(values) > 6)}."
            )
        return {
            value: value == _value(marker) for value in values
        }, f", by the value {shown(marker)}"
    spoken = {value: means_absorbed(value) for value in values}
    if None not in spoken.values():
        return spoken, ""
    # A word in brackets, as in "status (1 = event, 0 = censored)", does not reverse the flags.
    plain = re.sub(r"[(\[].*", "", name)
    opposite, coded = means_absorbed(plain) is False, "2" in values and set(values) <= {"1", "2"}
    explained = re.search(r"\b(1|true|yes)\s*[=:]\s*([^,;)\]]+)", name, re.IGNORECASE)
    if explained and not coded and (came := means_absorbed(explained[2])) is not None:
        opposite = not came
    elif (
        re.search(rf"\b({_AMBIGUOUS_WORDS})\b", _words(plain))
        or (opposite and coded)
        or (coded and explained)
    ):
        raise InputError(f"column {shown(name)} could be read either way round. {_ASK_FOR_VALUE}")
    if coded:
        return {"1": False, "2": True}, ", read as R does: 1 is censored, and 2 is an event"
    how = ", read by its name: true or 1 means not absorbed" * opposite
    return {"1": not opposite, "0": opposite}, how
