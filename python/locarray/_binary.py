"""Finds the program that was installed with this package."""

import os
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

NAME = "locarray.exe" if os.name == "nt" else "locarray"


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("LOCARRAY_EXECUTABLE"):
        yield Path(chosen)
        return
    # `pip install --target` puts it here, and records another place.
    yield Path(__file__).parents[1] / "bin" / NAME
    for distribution in metadata.distributions(name="locarray"):
        for file in distribution.files or []:
            if file.name == NAME:
                yield Path(file.locate())


@cache
def executable() -> Path:
    """The path of the `locarray` program, which need not be on `PATH`.

    The variable `LOCARRAY_EXECUTABLE` can name another build of the same version.
    """
    for candidate in _candidates():
        if candidate.is_file():
            return candidate.resolve()
    raise FileNotFoundError(
        "the locarray program is missing; install the package again, or check LOCARRAY_EXECUTABLE"
    )
