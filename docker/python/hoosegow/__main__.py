"""python3 -u -m hoosegow FOLDER serves the functions of FOLDER/inmate.py on stdin and stdout."""

import os
import sys

from . import startup
from .warden import run

startup.apply_cpu_count()
os._exit(run(os.path.abspath(sys.argv[1])))
