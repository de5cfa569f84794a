"""Errors that are shown to users as they are: each names a place, a cause and a cure."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# Each of these words is one letter away from a known name, but means something else.
_OTHER_WORDS = {"speed", "sinc", "erfc", "log1p", "acosh", "atanh", "atan2", "exp2", "exp10"}


class InputError(ValueError):
    """An error that the user can mend, in a value, a config, a data file or a stored shard.

    Its message names the place, the cause and the cure. It is a `ValueError`.

    Examples
    --------
    >>> import fptsweep
    >>> try:
    ...     fptsweep.Model(alpha=3, x0=1)
    ... except InputError as error:
    ...     print("alpha" in str(error))
    True
    """


class NoExactLawError(InputError):
    """No exact result is known for the model, or none can be computed to full accuracy.

    It is an `InputError`. A run does not raise it, but leaves the row's exact values empty.

    Examples
    --------
    The mean of a free walk that starts far from the wall has no least value over α:

    >>> import fptsweep
    >>> try:
    ...     fptsweep.optimal_alpha(x0=25)
    ... except NoExactLawError:
    ...     print("There is no best alpha.")
    There is no best alpha.
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of a refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def shown(value: object) -> str:
    """Format a user's value for a message, so that it is short and on one line."""
    text = f'"{value}"' if isinstance(value, str) and value.isprintable() else repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def suggestion(word: object, known: Iterable[str]) -> str:
    """Suggest the one known name that `word` misspells, or else list them all."""
    names, word = list(known), str(word).lower()[:100]
    slips = {name: _slips(word, name.lower()) for name in names}
    allowed = 0 if len(word) < 4 or word in _OTHER_WORDS else 1 if len(word) < 8 else 2
    fewest = min([allowed, *slips.values()])
    meant = [name for name in slips if slips[name] == fewest]
    return f'Did you mean "{meant[0]}"?' if len(meant) == 1 else f"Use one of: {', '.join(names)}."


def _slips(word: str, name: str) -> int:
    """Count the letters that were dropped, added, changed or swapped in typing `name` as `word`.

    The order of a name's words and their endings do not count. Another first letter makes another
    word, as with "zeta" and "beta".
    """
    if _stems(word) == _stems(name):
        return 0
    if sorted(word[:2]) != sorted(name[:2]) and word[:1] != name[:1]:
        return len(word)
    rows = [list(range(len(name) + 1))]  # the Damerau–Levenshtein distances between their starts
    for i, letter in enumerate(word, start=1):
        row = [i]
        for j, wanted in enumerate(name, start=1):
            ways = [row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (letter != wanted)]
            if i > 1 and j > 1 and (word[i - 2], letter) == (wanted, name[j - 2]):
                ways.append(rows[-2][j - 2] + 1)
            row.append(min(ways))
        rows.append(row)
    return rows[-1][-1]


def _stems(name: str) -> list[str]:
    return sorted(re.sub(r"(?<=....)(s|ed|ing)$", "", part) for part in re.split(r"[\s_-]+", name))
