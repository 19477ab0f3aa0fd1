"""Follows a front with the library, and prints the time of a call and the memory as JSON.

    time_loop.py N STEPS [FOLDER]

The mesh is the unit square in 2 N^2 triangles, and the front moves 1 / N at each step. FOLDER gets
the files with which the command can take the last step: job.yaml, first.msh and present.msh.
"""

import json
import os
import statistics
import sys
import time
from pathlib import Path

import numpy as np

import mmadapt

JOB = {"metric": {"type": "hessian", "u": {"name": "u"}}}
SETTLING_STEPS = 3


def square(n):
    x, y = np.meshgrid(*2 * [np.linspace(0, 1, n + 1)])
    corner = np.arange((n + 1) ** 2).reshape(n + 1, n + 1)[:-1, :-1].reshape(-1, 1)
    cells = corner + [0, 1, n + 2, 0, n + 2, n + 1]
    return np.column_stack([x.ravel(), y.ravel()]), cells.reshape(-1, 3)


def front(points, travelled):
    """The sine wave, which goes to and fro over the middle fifth of the square."""
    height = 0.4 + abs((travelled + 0.2) % 0.4 - 0.2)
    return np.tanh(30 * (points[:, 1] - height - 0.25 * np.sin(2 * np.pi * points[:, 0])))


def write_mesh(path, points, cells, u=None):
    def write_rows(rows, layout):
        file.write(f"{len(rows)}\n")
        np.savetxt(file, np.column_stack([np.arange(len(rows)) + 1, rows]), "%d " + layout)

    with path.open("w") as file:
        file.write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n")
        write_rows(points, "%.17g %.17g 0")
        file.write("$EndNodes\n$Elements\n")
        write_rows(cells + 1, "2 2 0 0 %d %d %d")
        file.write("$EndElements\n")
        if u is not None:
            file.write('$NodeData\n1\n"u"\n1\n0\n3\n0\n1\n')
            write_rows(u, "%.17g")
            file.write("$EndNodeData\n")


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def main(n, steps, folder=None):
    first, cells = square(n)
    mover = mmadapt.Mover(first, cells, JOB)
    adapting, transferring, memory = [], [], []
    for step in range(steps):
        present = mover.points
        u = front(present, step / n)
        started = time.perf_counter()
        mover.adapt(u=u)
        adapted = time.perf_counter()
        mover.transfer(u)
        adapting.append(adapted - started)
        transferring.append(time.perf_counter() - adapted)
        memory.append(resident_bytes())
    if folder:
        write_mesh(folder / "first.msh", first, cells)
        write_mesh(folder / "present.msh", present, cells, u)
        (folder / "job.yaml").write_text(json.dumps({**JOB, "reference": "first.msh"}))
    tenth = max(steps // 10, 1)
    json.dump({**mover.report,
               "adapt": statistics.median(adapting[SETTLING_STEPS:]),
               "transfer": statistics.median(transferring[SETTLING_STEPS:]),
               "growth": max(memory[-tenth:]) / max(memory[:tenth])}, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), *map(Path, sys.argv[3:]))
