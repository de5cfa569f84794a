"""Errors that are shown to users as they are: each names a place, a cause and a cure."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something that the user can mend: a value, a config, a data file or a stored shard."""


class NoExactLawError(InputError):
    """No exact result is known for the model, or none can be computed to full accuracy."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of a refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def shown(value: object) -> str:
    """A user's value as it goes into a message: short, and on one line."""
    text = f'"{value}"' if isinstance(value, str) and value.isprintable() else repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def suggestion(word: object, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(str(word).lower()[:100], names, n=1)
    return f'Did you mean "{close[0]}"?' if close else f"Use one of: {', '.join(names)}."
