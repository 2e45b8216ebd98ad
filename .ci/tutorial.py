"""Follows a page of the guide in the current folder, and fails if it does not show the truth.

A block that stands after "as `NAME`:" is saved under that name. In a `console` block, each command
is run, and each line shown under it must be in its output.
"""

import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"(?:as `(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def check_step(step: str) -> int:
    """Runs the command on a step's first line. Returns how many lines of output it has checked."""
    command, *shown = step.splitlines()
    ran = subprocess.run(["bash", "-c", command], capture_output=True, text=True, check=False)
    lines = [line.strip() for line in (ran.stdout + ran.stderr).splitlines()]
    wanted = [line.strip() for line in shown if line.strip() not in ("", "…")]
    missing = [line for line in wanted if line not in lines]
    # A command may fail if the page shows what it then prints.
    if missing or (ran.returncode != 0 and not wanted):
        sys.exit(f"$ {command}\n{ran.stdout}{ran.stderr}\nThe page has {missing}.")
    return len(wanted)


def follow(page: str) -> int:
    """Returns how many lines of output it has checked."""
    checked = 0
    for name, language, text in BLOCK.findall(page):
        if name:
            Path(name).write_text(text)
        if language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                checked += check_step(step)
    return checked


if __name__ == "__main__":
    checked_lines = follow(Path(sys.argv[1]).read_text())
    if checked_lines == 0:
        sys.exit("The page shows no output.")
