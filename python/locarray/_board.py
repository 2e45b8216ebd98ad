"""Shares outcomes between the workers of xdist, through files in a common folder.

A hunt's first rows may run in different processes. Each process posts its outcomes, and the one
that completes the set claims them all and goes on with the hunt.
"""

import hashlib
import json
from pathlib import Path

from locarray._engine import Json


def _file_name(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def further_test_file(root: Path, first_row: str) -> Path:
    """The file that names the further test which is running in the place of a first row."""
    return root / f"{_file_name(first_row)}.running"


class Board:
    """The outcomes of a hunt's first rows."""

    def __init__(self, root: Path, hunt: str) -> None:
        self._folder = root / _file_name(hunt)

    def _file(self, place: int) -> Path:
        return self._folder / f"{place}.json"

    def post(self, place: int, runs: list[Json]) -> None:
        """Replaces what is known of a row, in one step."""
        self._folder.mkdir(parents=True, exist_ok=True)
        draft = self._folder / f"{place}.new"
        draft.write_text(json.dumps(runs))
        draft.replace(self._file(place))

    def claim(self, row_count: int) -> list[Json] | None:
        """The runs of all rows, once every row has been posted. Only one caller gets them."""
        places = range(row_count)
        # The last rows are the likeliest to be missing.
        if not all(self._file(place).exists() for place in reversed(places)):
            return None
        try:
            (self._folder / "claimed").touch(exist_ok=False)
        except FileExistsError:
            return None
        return [run for place in places for run in json.loads(self._file(place).read_text())]
