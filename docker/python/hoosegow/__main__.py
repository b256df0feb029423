"""python3 -u -m hoosegow FOLDER serves the functions of FOLDER/inmate.py.

In our own images the native warden starts it, and names its role. Anywhere else it brings a warden of its own, and
speaks to the host on stdin and stdout.
"""

import _signal
import io
import os
import sys
from typing import cast

from . import startup

# Where the native warden puts a worker's calls, messages and answers.
_LINK = (100, 101, 102)


def _run(role: str, folder: str) -> int:
    """Each role imports only what it needs, since that is most of a start."""
    if role == "fork":
        from . import fork_server

        return fork_server.run(folder)
    if role:
        from . import worker

        return worker.serve_inmate(folder, _LINK, in_container=os.getppid() == 1)

    from . import warden

    return warden.run(folder)


# A call is never interrupted, only killed. And the kernel drops a signal to a first process that has no handler.
_signal.signal(_signal.SIGINT, _signal.SIG_DFL)

startup.apply_cpu_count()
for _stream in (sys.stdout, sys.stderr):
    cast(io.TextIOWrapper, _stream).reconfigure(encoding="utf-8", errors="backslashreplace")

# The folder is taken out, so that an inmate which parses its command line finds an empty one.
os._exit(_run(os.environ.pop("HOOSEGOW_WORKER", ""), os.path.abspath(sys.argv.pop(1))))
