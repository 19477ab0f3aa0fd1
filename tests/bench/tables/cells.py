"""Quadrilaterals, hexahedra and curved cells."""

from harness import CONFIGS, MODELS, Bench, Command, run
from table import Row, Table, at_least, at_most

BOXES = Table("boxes", "The two waves on a million quadrilaterals or hexahedra", needs=["gmsh"])
REPAIR = Table("repair", "Curved repair beside `Mesh.HighOrderOptimize`", needs=["gmsh"])


@BOXES.row("quadrilaterals", kind="quads -n 1000", job="sine-wave")
@BOXES.row("hexahedra", kind="hexes -n 100", job="wave-3d")
def boxes(bench: Bench, kind: str, job: str) -> Row:
    mesh = bench.generated(kind)
    adapt = bench.adapt(mesh, CONFIGS / f"{job}.yaml")
    ours, gmsh = bench.race(adapt, bench.gmsh_copy(mesh), repeat=0.4)
    return {
        **ours.work,
        "Error": ours.error,
        "Over Gmsh's copy": at_most(1.5, ours.seconds / gmsh.seconds),
        "Bytes a cell": ours.bytes_a_cell,
    }


@REPAIR.row("triangles-p2", model="pipes", order=2, n=6)
@REPAIR.row("quadrilaterals-q3", model="pipes", order=3, n=4, quads=1)
@REPAIR.row("tetrahedra-p2", model="solid", order=2, h=0.25)
@REPAIR.row("hexahedra-q2", model="pipes", order=2, n=1, quads=1, height=0.3)
def repair(bench: Bench, model: str, order: int, **constants: float) -> Row:
    """Gmsh repairs only as it meshes, so its time is that with the optimiser less that without.
    Of its plain optimiser and its elastic one, the sooner that unfolds every cell is taken, and the
    better Jacobian. Ours includes reading, smoothing and writing."""
    settings = [word for pair in constants.items() for word in ("-setnumber", *pair)]

    def meshing(optimiser: int) -> Command:
        words = ["gmsh", MODELS / f"{model}.geo", "-3", "-order", order, *settings, "-v", 0]
        words += ["-setnumber", "Mesh.HighOrderOptimize", optimiser, "-o", bench.output]
        return ["sh", "-c", '"$@" || true', "sh", *words]  # It fails if it leaves a fold.

    mesh = bench.meshed(model, "-order", order, **constants)
    ours, plain = bench.race(bench.adapt(mesh), meshing(0))
    theirs = []
    for optimiser in (1, 2):
        seconds = bench.race(meshing(optimiser), repeat=0)[0].seconds - plain.seconds
        if bench.output.exists():
            report = run(bench.mmadapt("quality", bench.output, "--report", "-")).report
            theirs.append((report["before"]["inverted"] > 0, seconds, report["before"]))
    best = max(float(quality["min_jacobian"]) for _, _, quality in theirs)
    return {
        "Cells": ours.cells,
        "Folded": ours.report["before"]["inverted"],
        "Seconds": ours.seconds,
        "Gmsh's time over ours": at_least(5, min(each[:2] for each in theirs)[1] / ours.seconds),
        "Worst Jacobian": at_least(round(best, 3), ours.report["after"]["min_jacobian"]),
        "Gmsh's": best,
    }
