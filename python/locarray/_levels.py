"""Gives each level a name, by which the engine, the rules and the user know it."""

import enum
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePath

import pytest

from locarray._engine import Refusal

MOST_CHARACTERS = 100
MOST_LEVELS = 1000
_PARAM = type(pytest.param(None))


@dataclass(frozen=True, eq=False)
class Level:
    """`value` is the user's own object, which is never copied or compared."""

    value: object
    name: str
    marks: tuple[pytest.MarkDecorator | pytest.Mark, ...] = ()


def _name(value: object) -> str | None:
    """A name that is the same in every process, if the value has one."""
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, str):
        is_plain = value and value.isprintable() and value == value.strip()
        return value if is_plain else ascii(value)
    if isinstance(value, PurePath):
        return _name(value.as_posix())
    if value is None or isinstance(value, int | float | complex | bytes):
        return repr(value)
    name = getattr(value, "__name__", None)
    return name if isinstance(name, str) and name.isidentifier() else None


def levels_of(factor: str, given: object) -> list[Level]:
    """Checks and names the levels that a marker gives for a factor."""
    if isinstance(given, set | frozenset):
        raise Refusal(f"the levels of {factor} are a set, whose order changes; give a list")
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise Refusal(f"the levels of {factor} must be a list, as in {factor}=[{given!r}]")
    levels = []
    for place, value in enumerate(given):
        if place == MOST_LEVELS:
            raise Refusal(f"{factor} has more than {MOST_LEVELS:,} levels")
        param = value if isinstance(value, _PARAM) else pytest.param(value)
        if len(param.values) != 1:
            raise Refusal(f"each pytest.param of {factor} must hold one value")
        name = _name(param.id if isinstance(param.id, str) else param.values[0])
        if not name or len(name) > MOST_CHARACTERS:
            name = f"{factor}{place}"
        levels.append(Level(param.values[0], name, tuple(param.marks)))
    return _with_distinct_names(levels)


def _with_distinct_names(levels: list[Level]) -> list[Level]:
    """Where names clash, text gets quotes. If they still clash, the level's place is added."""
    distinct = []
    counts = Counter(level.name for level in levels)
    taken: set[str] = set()
    for place, level in enumerate(levels):
        name = level.name
        if counts[name] > 1 and type(level.value) is str:
            name = ascii(name)
        while name in taken:
            name += f"_{place}"
        taken.add(name)
        distinct.append(Level(level.value, name, level.marks))
    return distinct


def spelt(value: object) -> str:
    """A value as a model file has it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def level_of_a_file(value: object) -> Level:
    """The name keeps a number's spelling in the file, and the test gets a plain float."""
    return Level(float(value) if isinstance(value, float) else value, spelt(value))


def as_in_an_id(name: str) -> str:
    """The name as a pattern, both as it is and as pytest escapes it."""
    return f"{re.escape(name)}|{re.escape(name.encode('unicode_escape').decode())}"
