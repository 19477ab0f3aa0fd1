#!/bin/sh
# VTK and meshio write files in each of their encodings, and read what we make of them.
. tests/checks/common.sh
cd "$scratch"
OMP_NUM_THREADS=1 PYTHONPATH=$top/tests/corpus "${PYTHON:-/usr/bin/python3}" -B "$top/tests/checks/formats.py"
