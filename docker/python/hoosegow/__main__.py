"""python3 -u -m hoosegow FOLDER serves the functions of FOLDER/inmate.py on stdin and stdout."""

import os
import sys

from . import startup
from .warden import run

startup.apply_cpu_count()

# The folder is taken out, so that an inmate which parses its command line finds an empty one.
os._exit(run(os.path.abspath(sys.argv.pop(1))))
