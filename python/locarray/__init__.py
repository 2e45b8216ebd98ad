"""Finds the combinations of settings that make your tests fail.

The package brings the `locarray` command, and a marker for pytest::

    @pytest.mark.locarray(os=["linux", "macos"], tls=[True, False], retries=[0, 1, 5])
    def test_connect(os, tls, retries): ...
"""

from locarray._binary import executable

__all__ = ["executable"]
