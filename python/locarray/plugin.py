"""The entry point that pytest loads."""

import pytest

from locarray._collection import ROW_MARK, Collection, settings
from locarray._running import Running

__all__ = ["settings"]


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("locarray").addoption(
        "--locarray-no-hunt",
        action="store_true",
        help="run only the first rows of each locarray test, and do not look for causes",
    )


def pytest_configure(config: pytest.Config) -> None:
    for description in (
        (
            "locarray(model=None, rules=(), strength=2, **factors): run the test under every pair "
            "of settings, and if that fails, go on until each cause is confirmed."
        ),
        f"{ROW_MARK}: set by locarray on each row of such a test.",
    ):
        config.addinivalue_line("markers", description)
    config.pluginmanager.register(Collection(), "locarray-collection")
    config.pluginmanager.register(Running(config), "locarray-running")
