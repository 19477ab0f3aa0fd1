"""Makes the benchmark's meshes, times commands, and prints figures against their limits."""

import json
import operator
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
CONFIGS = HERE.parent.parent / "configs"
COMPARISONS = {"<=": operator.le, ">=": operator.ge}

Command = Sequence[object]


class Run(NamedTuple):
    """One whole process."""

    seconds: float
    peak_bytes: int
    output: str

    @property
    def report(self) -> Any:
        return json.loads(self.output)

    @property
    def cells(self) -> int:
        return int(self.report["mesh"]["cells"])

    @property
    def seconds_a_cell(self) -> float:
        return self.seconds / self.cells

    @property
    def error(self) -> float:
        return float(self.report["after"]["error"]["l2"])

    def __str__(self) -> str:
        solver = self.report["solver"]
        return (
            f"{self.cells:,} cells: {self.seconds:.3g} s, {solver['steps']} steps, "
            f"{solver['linear_iterations']} CG iterations"
        )


def run(command: Command) -> Run:
    """Linux starts a child's peak memory at its parent's, so this script must stay small."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            sys.exit(f"bench: exit code {process.returncode} from {shlex.join(words)}")
        output.seek(0)
        return Run(seconds, 1024 * usage.ru_maxrss, output.read())


class Bench:
    def __init__(self, build: Path, rounds: int) -> None:
        self.build = build
        self.rounds = rounds
        self.scratch = build / "bench"
        self.scratch.mkdir(exist_ok=True)
        self.output = self.scratch / "out.msh"
        self.reached = 0
        self.missed = 0

    def kept(self, name: str, make: Callable[[Path], object]) -> Path:
        """A mesh that is made once, and kept until `make clean`."""
        path = self.scratch / (re.sub(r"[^\w.]+", "-", name) + ".msh")
        if not path.exists():
            partial = self.scratch / "partial.msh"
            make(partial)
            partial.rename(path)
        return path

    def mmadapt(self, *words: object, threads: int = 2) -> Command:
        return [self.build / "mmadapt", *words, "-q", "-j", threads]

    def generated(self, arguments: str) -> Path:
        words = ["generate", *shlex.split(arguments), "--format", "msh22"]
        return self.kept(arguments, lambda path: run(self.mmadapt(*words, "-o", path)))

    def meshed(self, model: str, size: float) -> Path:
        """Gmsh's mesh of MODEL.geo, in Gmsh's numbering."""
        words = ["gmsh", HERE / f"{model}.geo", "-3", "-clmax", size, "-format", "msh22", "-v", 1]
        return self.kept(f"{model} {size}", lambda path: run([*words, "-o", path]))

    def adapt(self, *words: object, threads: int = 2) -> Command:
        return self.mmadapt(*words, "-o", self.output, "--report", "-", threads=threads)

    def gmsh_copy(self, mesh: Path) -> Command:
        return ["gmsh", mesh, "-0", "-o", self.output]

    def race(self, *commands: Command, repeat: float = 1) -> list[Run]:
        """Runs the commands in turn, several times, and keeps the fastest run of each."""
        runs: list[list[Run]] = [[] for _ in commands]
        for _ in range(max(round(repeat * self.rounds), 1)):
            for own, command in zip(runs, commands):
                self.output.unlink(missing_ok=True)
                own.append(run(command))
        return [min(own) for own in runs]

    def check(self, figure: str, value: float, comparison: str, limit: float) -> None:
        reached = COMPARISONS[comparison](value, limit)
        self.reached += reached
        self.missed += not reached
        verdict = "reached" if reached else "MISSED"
        print(f"    {figure:<46} {value:>9.3g}  {comparison} {limit:<9.3g} {verdict}", flush=True)


def note(text: str) -> None:
    print(f"  {text}", flush=True)
