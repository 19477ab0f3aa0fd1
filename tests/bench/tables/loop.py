"""The library in a time loop, beside the command on the same step."""

from harness import HERE, Bench, run
from table import Row, Table, at_most

LOOP = Table("loop", "A call of the library beside the command", needs=["/usr/bin/python3"])


@LOOP.row("front", n=224, steps=1000)
def front(bench: Bench, n: int, steps: int) -> Row:
    """A call's time is the median over the steps, with the copying of its field and points."""
    folder = bench.scratch / "loop"
    folder.mkdir(exist_ok=True)
    settings = [f"PYTHONPATH={bench.build}", "OMP_NUM_THREADS=2"]
    loop = run(["env", *settings, "/usr/bin/python3", "-B", HERE / "time_loop.py", n, steps, folder])
    (command,) = bench.race(bench.adapt(folder / "present.msh", folder / "job.yaml"))
    figures = loop.report
    return {
        "Cells": loop.cells,
        "Calls": steps,
        "Seconds a call": figures["adapt"],
        "A transfer": figures["transfer"],
        "The command": command.seconds,
        "Ratio": at_most(1 / 3, figures["adapt"] / command.seconds),
        "Error over the command's": at_most(1.1, loop.error / command.error),
        "Growth": at_most(1.05, figures["growth"]),
    }
