"""`python -m locarray`, for when the command is not on the path."""

import os
import subprocess
import sys

from locarray import executable

if __name__ == "__main__":
    command = [str(executable()), *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
