"""Parts of the solver, timed by the C programs in this folder's parent."""

import json

from harness import Bench, run
from table import Row, Table, at_least

POISSON = Table("poisson", "The Poisson solver beside libraries")
LOOPS = Table("loops", "The hottest loops")


@POISSON.row("poisson-2d-small", dim=2, n=20)
@POISSON.row("poisson-2d", dim=2, n=500)
@POISSON.row("poisson-3d", dim=3, n=55)
def poisson(bench: Bench, dim: int, n: int) -> Row:
    """On one thread. A library that was not installed at the build is left out."""
    programs = sorted((bench.build / "tests/bench").glob("poisson-*"))
    starts = bench.race(*([program, 2, 2] for program in programs))
    runs = bench.race(*([program, dim, n] for program in programs), repeat=0)
    row: Row = {"Cells": runs[0].report["cells"]}
    totals = {}
    for program, started, solved in zip(programs, starts, runs):
        name, report = program.name.removeprefix("poisson-"), solved.report
        totals[name] = started.seconds + report["setup"] + report["solve"]
        row[name] = f"{report['setup']:.3f} + {report['solve']:.3f} ({report['iterations']})"
    ours = totals.pop("multigrid")
    if totals:
        row["The best library over ours, with start-up"] = at_least(1, min(totals.values()) / ours)
    return row


@LOOPS.row("sweeps-2d", loop="sweeps", dim=2)
@LOOPS.row("sweeps-3d", loop="sweeps", dim=3)
@LOOPS.row("assembly-2d", loop="assembly", dim=2)
@LOOPS.row("assembly-3d", loop="assembly", dim=3)
def loops(bench: Bench, loop: str, dim: int) -> Row:
    """On a million cells, beside the machine's bandwidth and arithmetic peak."""
    return json.loads(run([bench.build / "tests/bench/loops", loop, dim]).output)
