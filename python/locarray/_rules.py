"""Turns the rules of a marker into the text that the engine reads."""

import inspect
import itertools
import math
from collections.abc import Callable, Iterator

from locarray._engine import Refusal
from locarray._levels import Level

MOST_CALLS = 100_000


def rule_texts(rules: object, factors: dict[str, list[Level]]) -> Iterator[str]:
    """Gives the text of one rule or of a list of them. `factors` is empty if the model is a file."""
    listed = rules if isinstance(rules, list | tuple) else [rules]
    for rule in listed:
        if isinstance(rule, str):
            yield rule
        elif not callable(rule):
            raise Refusal(f"a rule must be text or a function, not {rule!r}")
        elif not factors:
            raise Refusal("with a model file, a rule must be text, and cannot be a function")
        elif text := "\n".join(_exclusions(rule, factors)):
            yield text


def _exclusions(allows: Callable[..., object], factors: dict[str, list[Level]]) -> Iterator[str]:
    """A rule against each combination of its arguments that the function rejects."""
    parameters = inspect.signature(allows).parameters.values()
    names = [
        parameter.name
        for parameter in parameters
        if parameter.name in factors or parameter.default is parameter.empty
    ]
    if not names or not set(names) <= set(factors):
        raise Refusal(
            f"a rule takes ({', '.join(names)}), but its arguments must be some of the factors: "
            + ", ".join(factors)
        )
    if math.prod(len(factors[name]) for name in names) > MOST_CALLS:
        raise Refusal(
            f"the arguments of a rule ({', '.join(names)}) have over {MOST_CALLS:,} combinations; "
            "split it, or write it as text"
        )
    for levels in itertools.product(*(factors[name] for name in names)):
        settings = dict(zip(names, levels, strict=True))
        if not allows(**{name: level.value for name, level in settings.items()}):
            parts = (f"[{name}] = {_quoted(level.name)}" for name, level in settings.items())
            yield f"NOT ({' AND '.join(parts)});"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
