"""Which columns of a table hold the times, and whether each particle was absorbed."""

import re
from dataclasses import dataclass

from fptsweep.errors import InputError, shown


def plain_name(name: str) -> str:
    """Without case, padding, or a unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]$", "", " ".join(name.split())).casefold()


@dataclass(frozen=True)
class Chosen:
    time: int
    flag: int | None
    flag_means_alive: bool
    note: str


@dataclass(frozen=True)
class Wanted:
    """The user's names or positions for the two columns, if any."""

    time: str | None = None
    absorbed: str | None = None

    def choose(self, names: list[str]) -> Chosen:
        flag, alive = _find(names, self.absorbed, "absorbed"), False
        if flag is None:
            flag, alive = _find(names, None, "censored"), True
        time = _find(names, self.time, "fpt")
        if time is None:
            others = [place for place in range(len(names)) if place != flag]
            if len(others) != 1:
                raise InputError(
                    f'no column is called "fpt". The columns are {_listed(names)}. '
                    "Name the one with the times by --time-column, by name or by number."
                )
            time = others[0]
        if time == flag:
            raise InputError("one column cannot hold both the times and the absorbed flags.")
        note = f"Times are from column {_label(names, time)}. "
        if flag is None:
            note += "Every particle is taken as absorbed"
            note += (
                ": --absorbed-column names a column that says otherwise." if len(names) > 1 else "."
            )
        else:
            note += f"Column {_label(names, flag)} says which were {'not ' * alive}absorbed."
        return Chosen(time, flag, alive, note)


def _label(names: list[str], place: int) -> str:
    return shown(names[place].strip()) if names[place].strip() else str(place + 1)


def _listed(names: list[str]) -> str:
    return ", ".join(_label(names, place) for place in range(min(len(names), 20)))


def _find(names: list[str], asked: str | None, default: str) -> int | None:
    places = [i for i, name in enumerate(names) if asked is not None and name.strip() == asked]
    places = places or [
        i for i, name in enumerate(names) if plain_name(name) == plain_name(asked or default)
    ]
    if len(places) > 1:
        raise InputError(
            f"columns {places[0] + 1} and {places[1] + 1} are both called {shown(asked or default)}. "
            "Rename one, or choose by number."
        )
    if places or asked is None:
        return places[0] if places else None
    if asked.isdecimal() and 1 <= int(asked) <= len(names):
        return int(asked) - 1
    raise InputError(f"there is no column {shown(asked)}. The columns are {_listed(names)}.")
