"""A half-installed MPI only switches its feature off: broken_mpi.py CMAKE SOURCE_FOLDER"""

import subprocess
import sys
import tempfile
from pathlib import Path

# As Debian's Octave leaves it: the wrapper is there, and the headers that it names are not.
WRAPPER = """#!/bin/sh
case "$1" in
  -showme:compile) echo -I/nonexistent/openmpi/include ;;
  -showme:link) echo -lm ;;
  -showme:incdirs) echo /nonexistent/openmpi/include ;;
  *) exit 1 ;;
esac
"""

with tempfile.TemporaryDirectory() as scratch:
    wrapper = Path(scratch, "mpicc")
    wrapper.write_text(WRAPPER)
    wrapper.chmod(0o755)
    build = Path(scratch, "build")
    options = [f"-DMPI_C_COMPILER={wrapper}", "-DWELLPOSED_TESTS=OFF"]
    done = subprocess.run([sys.argv[1], "-S", sys.argv[2], "-B", build, *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "No working MPI" in done.stdout, done.stdout
