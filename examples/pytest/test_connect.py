"""Run `pytest` in this folder. The test has a bug that takes two settings to show."""

import pytest


def connect(os, tls, retries, db):
    if os == "linux" and not tls:
        raise ConnectionError("no handshake")
    return f"{db}, with {retries} retries"


@pytest.mark.locarray(
    os=["linux", "macos", "windows"], tls=[True, False], retries=[0, 1, 5], db=["pg", "mysql"]
)
def test_connect(os, tls, retries, db):
    assert connect(os, tls, retries, db)
