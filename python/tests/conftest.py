"""Switches on pytester, with which the tests run sessions of pytest."""

pytest_plugins = ["pytester"]
