"""Real jobs, on meshes that Gmsh makes from models/."""

import itertools
import math
import shutil
from pathlib import Path

from harness import MODELS, Bench
from table import Row, Table, at_most

JOBS = Table("jobs", "Real jobs beside Gmsh's copy", needs=["gmsh"])
GRADED = Table("graded", "Size, on a graded mesh", needs=["gmsh"])


def beside_copy(bench: Bench, mesh: Path, job: str, ratio: float = 1, memory: int = 400) -> Row:
    ours, gmsh = bench.race(bench.adapt(mesh, MODELS / f"{job}.yaml"), bench.gmsh_copy(mesh))
    return {
        **ours.work,
        "Gmsh's copy": gmsh.seconds,
        "Ratio": at_most(ratio, ours.seconds / gmsh.seconds),
        "Bytes a cell": at_most(memory, ours.bytes_a_cell),
    }


@JOBS.row("plate", model="plate", h=0.0048)
@JOBS.row("airfoil", model="airfoil", h=0.0015)
@JOBS.row("layered", model="airfoil", h=0.002, first=1e-5)
@JOBS.row("solid", model="solid", h=0.032)
@JOBS.row("surface", model="surface", memory=600, h=0.018)
def adapted(bench: Bench, model: str, memory: int = 400, **constants: float) -> Row:
    return beside_copy(bench, bench.meshed(model, **constants), model, memory=memory)


@JOBS.row("smoothing")
def smoothed(bench: Bench) -> Row:
    return beside_copy(bench, bench.meshed("solid", h=0.032), "smoothing", ratio=1.5)


@JOBS.row("field")
def from_field(bench: Bench) -> Row:
    """The plate, with its function at the vertices as the view "u"."""
    mesh = bench.meshed("plate", h=0.0048)

    def write(path: Path) -> None:
        shutil.copyfile(mesh, path)
        with mesh.open() as lines, path.open("a") as data:
            while next(lines) != "$Nodes\n":
                pass
            count = int(next(lines))
            data.write(f'$NodeData\n1\n"u"\n1\n0\n3\n0\n1\n{count}\n')
            for node, x, y, _ in map(str.split, itertools.islice(lines, count)):
                height = float(y) - 0.5 - 0.25 * math.sin(math.tau * float(x))
                data.write(f"{node} {math.tanh(-30 * height)}\n")
            data.write("$EndNodeData\n")

    return beside_copy(bench, bench.kept(f"{mesh.stem} u", write), "field")


@GRADED.row("airfoil-million")
def graded(bench: Bench) -> Row:
    """Growth is the time a cell over that on a tenth of the cells."""
    job = MODELS / "airfoil.yaml"
    small, large = (bench.meshed("airfoil", h=h) for h in (0.00202, 0.00064))
    lesser, ours, gmsh = bench.race(
        bench.adapt(small, job), bench.adapt(large, job), bench.gmsh_copy(large), repeat=0.5
    )
    return {
        **ours.work,
        "Over Gmsh's copy": at_most(1, ours.seconds / gmsh.seconds),
        "Growth": at_most(1.2, ours.seconds_a_cell / lesser.seconds_a_cell),
        "Bytes a cell": at_most(400, ours.bytes_a_cell),
    }
