"""The sine wave on criss-cross meshes, and the 3D wave on cubes."""

import hashlib
import sys
from pathlib import Path

from harness import CONFIGS, HERE, Bench, Command, run
from table import Row, Table, at_least, at_most

MILLION = Table("million", "The two waves at a million cells", needs=["gmsh", "git"])
SMALL = Table("small", "Small meshes", needs=["gmsh"])
START = Table("start", "Start-up", needs=["gmsh"])
SCALING = Table("scaling", "Size")
THREADS = Table("threads", "Threads")
OBJECTIVE = Table("objective", "`objective: error`")
REMESHER = Table("remesher", "Beside a remesher", needs=["FreeFem++"])


def wave(bench: Bench, dim: int, n: int) -> tuple[Path, Path]:
    """The mesh and the job."""
    kind, job = ("crisscross", "sine-wave") if dim == 2 else ("cube", "wave-3d")
    return bench.generated(f"{kind} -n {n}"), CONFIGS / f"{job}.yaml"


@MILLION.row("triangles", dim=2, n=500, error=9e-6, ratio=1)
@MILLION.row("tetrahedra", dim=3, n=55, error=1.4e-3, ratio=1.5)
def million(bench: Bench, dim: int, n: int, error: float, ratio: float) -> Row:
    mesh, job = wave(bench, dim, n)
    adapt = bench.adapt(mesh, job)
    ours, release, converted, gmsh = bench.race(
        adapt,
        [bench.release, *adapt[1:]],
        bench.mmadapt("convert", mesh, "--format", "msh41", "-o", bench.output),
        bench.gmsh_copy(mesh),
    )
    return {
        **ours.work,
        "Error": at_most(error, ours.error),
        "Over Gmsh's copy": at_most(ratio, ours.seconds / gmsh.seconds),
        "The release over ours": at_least(1.4, release.seconds / ours.seconds),
        "Gmsh's copy over `convert`": at_least(5, gmsh.seconds / converted.seconds),
    }


@SMALL.row("triangles-20", dim=2, n=20, error=6.1e-3)
@SMALL.row("triangles-40", dim=2, n=40, error=1.34e-3)
@SMALL.row("triangles-80", dim=2, n=80, error=3.34e-4)
@SMALL.row("tetrahedra-20", dim=3, n=20, error=1.05e-2)
def small(bench: Bench, dim: int, n: int, error: float) -> Row:
    mesh, job = wave(bench, dim, n)
    ours, gmsh = bench.race(bench.adapt(mesh, job), bench.gmsh_copy(mesh))
    worse = max(ours.report["after"][key]["rms"] for key in ("q_eq", "q_ali"))
    return {
        **ours.work,
        "Error": at_most(error, ours.error),
        "The greater of Q_eq and Q_ali": at_most(1.1, worse) if dim == 2 else worse,
        "Over Gmsh's copy": ours.seconds / gmsh.seconds,
    }


@START.row("call")
def start(bench: Bench) -> Row:
    """Gmsh's start-up is its copy of an empty mesh."""
    header = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    empty = bench.kept("empty", lambda path: path.write_text(header))
    ours, gmsh = bench.race(bench.adapt(*wave(bench, 2, 20)), bench.gmsh_copy(empty), repeat=5)
    return {**ours.work, "Over Gmsh's start-up": at_most(0.1, ours.seconds / gmsh.seconds)}


@SCALING.row("triangles-1e6", dim=2, sizes=(158, 500), repeat=1)
@SCALING.row("triangles-1e7", dim=2, sizes=(500, 1581), repeat=0)
@SCALING.row("tetrahedra-1e6", dim=3, sizes=(26, 55), repeat=1)
@SCALING.row("tetrahedra-1e7", dim=3, sizes=(55, 119), repeat=0)
def scaling(bench: Bench, dim: int, sizes: tuple[int, int], repeat: float) -> Row:
    """Growth is the time a cell over that on a tenth of the cells."""
    lesser, ours = bench.race(*(bench.adapt(*wave(bench, dim, n)) for n in sizes), repeat=repeat)
    return {
        **ours.work,
        "Growth": at_most(1.2, ours.seconds_a_cell / lesser.seconds_a_cell),
        "Bytes a cell": at_most(400, ours.bytes_a_cell),
    }


@THREADS.row("triangles", dim=2, n=500)
@THREADS.row("tetrahedra", dim=3, n=55)
def threads(bench: Bench, dim: int, n: int) -> Row:
    words = wave(bench, dim, n)
    one, two = bench.race(bench.adapt(*words, threads=1), bench.adapt(*words), repeat=0.7)
    digests = set()
    for count in (1, 2, 3, 8):
        run(bench.adapt(*words, threads=count))
        with bench.output.open("rb") as output:
            digests.add(hashlib.file_digest(output, "sha256").digest())
    return {
        "Cells": two.cells,
        "One thread over two": at_least(1.6, one.seconds / two.seconds),
        "Distinct outputs at 1, 2, 3 and 8 threads": at_most(1, len(digests)),
    }


@OBJECTIVE.row("error-20", n=20, repeat=2)
@OBJECTIVE.row("error-160", n=160, repeat=1)
@OBJECTIVE.row("error-500", n=500, repeat=0)
def objective(bench: Bench, n: int, repeat: float) -> Row:
    mesh, job = wave(bench, 2, n)
    least, plain = bench.race(
        bench.adapt(mesh, CONFIGS / "least-error.yaml"), bench.adapt(mesh, job), repeat=repeat
    )
    return {
        "Cells": least.cells,
        "Seconds": least.seconds,
        "Time over the default's": at_most(10, least.seconds / plain.seconds),
        "Error over the default's": least.error / plain.error,
    }


def adaptmesh_reaching(bench: Bench, calls: int, goal: float) -> Command | None:
    """FreeFEM's command with this many calls, and a tolerance that just reaches the goal."""
    script = ["FreeFem++", "-nw", "-v", 0, HERE / "adaptmesh.edp", f'-DOUTPUT="{bench.output}"']
    tolerance = 10 * goal
    for _ in range(4):
        command = [*script, f"-DCALLS={calls}", f"-DTOLERANCE={tolerance:.3g}"]
        error = float(run([*command, "-DMEASURE=1"]).output.split()[-1])
        if 0.9 * goal <= error <= goal:
            return [*command, "-DMEASURE=0"]
        tolerance *= 0.96 * goal / error
    return None


@REMESHER.row("adaptmesh")
def remesher(bench: Bench) -> Row:
    """The sine wave to an error of 1e-4, beside the soonest of two and three calls of FreeFEM's."""
    rivals = [command for calls in (2, 3) if (command := adaptmesh_reaching(bench, calls, 1e-4))]
    if not rivals:
        sys.exit("bench: no tolerance brought FreeFEM's error to 1e-4")
    ours, *theirs = bench.race(bench.adapt(*wave(bench, 2, 144)), *rivals)
    return {
        "Cells": ours.cells,
        "Seconds": ours.seconds,
        "Error": at_most(1e-4, ours.error),
        "FreeFEM's cells": int(min(theirs).output.split()[-1]),
        "FreeFEM's time over ours": at_least(5, min(theirs).seconds / ours.seconds),
    }
