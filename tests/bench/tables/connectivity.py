"""`connectivity: free`: beside a remesher, and as the mesh grows."""

import math

from harness import HERE, Bench, run
from table import Row, Table, at_most
from tables.waves import wave

RIVAL = Table("free", "`connectivity: free` beside FreeFEM's `adaptmesh`", needs=["FreeFem++"])
GROWTH = Table("free-scaling", "`connectivity: free` by size")

FREE = ("-s", "connectivity=free")
LEAST = (*FREE, "-s", "objective=error")


@RIVAL.row("adaptmesh-3", calls=3, tolerance=1e-3)
@RIVAL.row("adaptmesh-4", calls=4, tolerance=1e-3)
@RIVAL.row("adaptmesh-4-fine", calls=4, tolerance=2.5e-4)
def rival(bench: Bench, calls: int, tolerance: float) -> Row:
    """The sine wave, on the largest criss-cross mesh with no more vertices than FreeFEM ends with.

    It needs three calls to come to its own count of vertices.
    """
    script = ["FreeFem++", "-nw", "-v", 0, HERE / "adaptmesh.edp", f'-DOUTPUT="{bench.output}"']
    script += [f"-DCALLS={calls}", f"-DTOLERANCE={tolerance}"]
    error = float(run([*script, "-DMEASURE=1"]).output.split()[-1])
    with bench.output.open() as saved:
        vertices = int(saved.readline().split()[0])
    n = (math.isqrt(2 * vertices - 1) - 1) // 2
    ours, theirs = bench.race(bench.adapt(*wave(bench, 2, n), *LEAST), [*script, "-DMEASURE=0"])
    return {
        "Vertices": int(ours.report["mesh"]["vertices"]),
        "FreeFEM's": vertices,
        "Seconds": ours.seconds,
        "Error": ours.error,
        "Error over FreeFEM's": at_most(1, ours.error / error),
        "Time over FreeFEM's": at_most(1, ours.seconds / theirs.seconds),
    }


@GROWTH.row("free-triangles-1e6", dim=2, sizes=(158, 500), job=FREE)
@GROWTH.row("free-error-1e6", dim=2, sizes=(158, 500), job=LEAST)
@GROWTH.row("free-tetrahedra-1e6", dim=3, sizes=(26, 55), job=FREE)
def growth(bench: Bench, dim: int, sizes: tuple[int, int], job: tuple[str, ...]) -> Row:
    """Growth is the time a cell over that on a tenth of the cells."""
    commands = [bench.adapt(*wave(bench, dim, n), *job) for n in sizes]
    lesser, ours, kept = bench.race(*commands, bench.adapt(*wave(bench, dim, sizes[1])), repeat=0)
    return {
        "Cells": ours.cells,
        "Seconds": ours.seconds,
        "Growth": at_most(1.2, ours.seconds_a_cell / lesser.seconds_a_cell),
        "Bytes a cell": ours.bytes_a_cell,
        "Time over the default's": ours.seconds / kept.seconds,
        "Error over the default's": ours.error / kept.error,
    }
