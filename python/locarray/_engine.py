"""Talks to `locarray engine`, which chooses every test and finds every cause."""

import json
import subprocess
from contextlib import suppress
from typing import Any

from locarray._binary import executable

Json = dict[str, Any]
# For each factor, the place of its level.
Row = tuple[int, ...]


class Refusal(Exception):
    """Something cannot be done, and the message tells the user why."""


class _SpeltFloat(float):
    """A number from a model file, which prints as it was written there."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


class Engine:
    """One process, for one model. `opening` has its factors, first tests and warnings."""

    def __init__(self, start: Json) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                [executable(), "engine"], stdin=pipe, stdout=pipe, stderr=pipe
            )
        except OSError as error:
            raise Refusal(f"cannot start locarray: {error}") from None
        self.opening = self.ask(start)

    def ask(self, message: Json) -> Json:
        """Sends a line of JSON, and reads the line that answers it. Any error ends the process."""
        process = self._process
        assert process.stdin and process.stdout and process.stderr
        try:
            with suppress(BrokenPipeError):
                # Text that is not valid Unicode, as in a failure's message, must not end the hunt.
                line = json.dumps(message, ensure_ascii=False) + "\n"
                process.stdin.write(line.encode(errors="replace"))
                process.stdin.flush()
            if answer := process.stdout.readline():
                parsed: Json = json.loads(answer, parse_float=_SpeltFloat)
                return parsed
            cause = process.stderr.read().decode(errors="replace").strip().removeprefix("error: ")
            raise Refusal(cause or f"locarray ended with status {process.wait()}")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._process.kill()
        # Leaving the process's context closes its pipes and waits for it.
        with suppress(BrokenPipeError), self._process:
            pass
