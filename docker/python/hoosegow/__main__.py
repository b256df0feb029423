"""python3 -u -m hoosegow FOLDER serves the functions of FOLDER/inmate.py on stdin and stdout."""

import os
import sys

from .warden import run

os._exit(run(os.path.abspath(sys.argv[1])))
