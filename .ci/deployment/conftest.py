"""Tests against real PostgreSQL, PgBouncer and nginx. Run them under `.ci/postgres`."""

import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

TARGET = Path(__file__).resolve().parents[2] / os.environ.get("CARGO_TARGET_DIR", "target")


@pytest.fixture(scope="module")
def folder():
    """A folder that programs can read after they have given up root."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture
def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def start():
    """Starts a program, which lasts as long as the test. Given a port, it waits until that is open."""
    started = []

    def start(*command, port=None, **options):
        process = subprocess.Popen(command, **options)
        started.append(process)
        while port and process.poll() is None and not is_listening(port):
            time.sleep(0.05)
        return process

    yield start
    for process in reversed(started):
        process.terminate()
        process.communicate()


@pytest.fixture
def serve(start, tmp_path):
    """Gives a new server's address, or else what it said before it ended."""

    def serve(*flags, **env):
        command = [TARGET / "debug/locarray", "serve", "--bind", "127.0.0.1:0", *flags]
        env = {"HOME": str(tmp_path)} | env
        server = start(*command, cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True)
        said = ""
        for line in server.stderr:
            if "listening on " in line:
                return line.split()[-1]
            said += line
        return said

    return serve
