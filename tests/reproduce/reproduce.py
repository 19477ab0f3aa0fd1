#!/usr/bin/env python3
"""Runs the papers' examples, and prints each figure beside the published one.

A table is a file of tab-separated columns, with a row for each figure:

    case       What the row shows.
    mesh       Arguments for `mmadapt generate`, or - for the job's own mesh. An order
               has two meshes, as COARSE .. FINE.
    job        A job in configs/ and any options. {ARGUMENTS} stands for a mesh generated with
               them. A job that starts with ! is a command, which prints a JSON object.
    figure     A key of the report; KEY/KEY, a ratio; or order(KEY), the power of the number of
               cells that KEY falls by from the one mesh to the other.
    published  The paper's figure, or -.
    reach      <=, >= or == and a value. Where the paper's figure is missed, it is just beyond
               what we measure, and docs/ gives the reason.
    when       quick, for the rows that `make test` runs too; or full.

Rows with the same mesh and job share one run. The exit code is 1 if a figure is missed.
"""

import argparse
import functools
import json
import math
import operator
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
COMPARISONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


class Row(NamedTuple):
    case: str
    mesh: str
    job: str
    figure: str
    published: str
    reach: str
    when: str


def read_table(path: Path) -> list[Row]:
    lines = path.read_text().splitlines()
    return [Row(*re.split("\t+", line)) for line in lines if line and not line.startswith("#")]


def look_up(report: Any, key: str) -> float:
    return float(functools.reduce(operator.getitem, key.split("."), report))


class Runner:
    """Makes each mesh and runs each job once."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.meshes: dict[str, str] = {}
        self.reports: dict[tuple[str, str], Any] = {}

    def mesh(self, arguments: str) -> str:
        if arguments not in self.meshes:
            path = str(self.scratch / f"{len(self.meshes)}.msh")
            command = ["mmadapt", "generate", *shlex.split(arguments), "-q", "-o", path]
            subprocess.run(command, check=True)
            self.meshes[arguments] = path
        return self.meshes[arguments]

    def command(self, row: Row) -> list[str]:
        if row.job.startswith("!"):
            return shlex.split(row.job[1:])
        words = shlex.split(re.sub(r"\{([^{}:]*)\}", lambda found: self.mesh(found[1]), row.job))
        mesh = [] if row.mesh == "-" else [self.mesh(row.mesh)]
        output = ["-q", "-o", str(self.scratch / "out.msh"), "--report", "-"]
        return ["mmadapt", *mesh, f"configs/{words[0]}", *words[1:], *output]

    def report(self, row: Row) -> Any:
        if (row.mesh, row.job) not in self.reports:
            run = subprocess.run(self.command(row), cwd=ROOT, capture_output=True, text=True)
            if run.returncode != 0:
                print(run.stderr, end="", file=sys.stderr)
            self.reports[row.mesh, row.job] = json.loads(run.stdout) if run.returncode == 0 else None
        return self.reports[row.mesh, row.job]

    def figure(self, row: Row) -> float:
        """NaN when a run failed."""
        reports = [self.report(row._replace(mesh=mesh)) for mesh in row.mesh.split(" .. ")]
        if None in reports:
            return math.nan
        order = re.fullmatch(r"order\((.*)\)", row.figure)
        if not order:
            values = (look_up(reports[0], key) for key in row.figure.split("/"))
            return functools.reduce(operator.truediv, values)
        coarse, fine = reports
        fall = look_up(coarse, order[1]) / look_up(fine, order[1])
        return math.log(fall) / math.log(look_up(fine, "mesh.cells") / look_up(coarse, "mesh.cells"))


def reached(value: float, reach: str) -> bool:
    return COMPARISONS[reach[:2]](value, float(reach[2:]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", type=Path, default=sorted(HERE.glob("*.tsv")))
    parser.add_argument("--quick", action="store_true", help="only the rows marked quick")
    parser.add_argument("--only", default="", help="only the cases whose name holds this text")
    options = parser.parse_args()

    line = "{:<58} {:<34} {:>12} {:>10} {:>12}  {}"
    count = missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(Path(scratch))
        for table in options.tables:
            print("\n" + line.format(table.stem, "figure", "measured", "published", "reach", ""))
            for row in read_table(table):
                if options.only not in row.case or (options.quick and row.when != "quick"):
                    continue
                value = runner.figure(row)
                good = reached(value, row.reach)
                count += 1
                missed += not good
                shown = f"{value:.7f}" if abs(value - 1) < 1e-3 and value != 1 else f"{value:.4g}"
                verdict = "" if good else "MISSED"
                print(line.format(row.case, row.figure, shown, row.published, row.reach, verdict))
                sys.stdout.flush()
    print(f"\n{count} figures, {missed} missed")
    return 1 if missed or not count else 0


if __name__ == "__main__":
    sys.exit(main())
