"""Makes the benchmark's meshes and peers, and times commands."""

import hashlib
import json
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
ROOT = HERE.parent.parent
CONFIGS = ROOT / "configs"
MODELS = HERE / "models"
RELEASE = "c652d18"  # The commit of the last release.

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

    @property
    def bytes_a_cell(self) -> int:
        return round(self.peak_bytes / self.cells)

    @property
    def work(self) -> dict[str, object]:
        """The columns that most tables open with."""
        solver = self.report["solver"]
        return {
            "Cells": self.cells,
            "Steps": solver["steps"],
            "CG iterations": solver["linear_iterations"],
            "Seconds": self.seconds,
        }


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
    def __init__(self, build: Path, rounds: int, release: Path | None) -> None:
        self.build = build
        self.rounds = rounds
        self.scratch = build / "bench"
        self.scratch.mkdir(exist_ok=True)
        self.output = self.scratch / "out.msh"
        self._release = release

    @property
    def release(self) -> Path:
        """The last release, built once from this repository's history."""
        if self._release:
            return self._release
        tree = self.scratch / RELEASE
        if not (tree / "build/mmadapt").exists():
            tree.mkdir(exist_ok=True)
            archive = tree / "source.tar"
            run(["git", "-C", ROOT, "archive", "-o", archive, RELEASE, "Makefile", "src"])
            run(["tar", "-xf", archive, "-C", tree])
            run(["env", "MAKEFLAGS=", "make", "-s", f"-j{os.cpu_count()}", "-C", tree, "BUILD=build"])
        return tree / "build/mmadapt"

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

    def meshed(self, model: str, *options: object, **constants: float) -> Path:
        """Gmsh's mesh of models/MODEL.geo, in Gmsh's numbering, with the file's constants set."""
        source = MODELS / f"{model}.geo"
        settings = [word for pair in constants.items() for word in ("-setnumber", *pair)]
        words = ["gmsh", source, "-3", *options, *settings, "-format", "msh22", "-v", 1]
        version = hashlib.sha256(source.read_bytes()).hexdigest()[:6]
        name = " ".join(map(str, [model, *options, *constants.items(), version]))
        return self.kept(name, lambda path: run([*words, "-o", path]))

    def adapt(self, *words: object, threads: int = 2) -> Command:
        return self.mmadapt(*words, "-o", self.output, "--report", "-", threads=threads)

    def gmsh_copy(self, mesh: Path) -> Command:
        return ["gmsh", mesh, "-0", "-o", self.output]

    def race(self, *commands: Command, repeat: float = 1) -> list[Run]:
        """Runs the commands in turn, several times, and keeps the fastest run of each. Every other
        round goes backwards, since pages that the command before has just freed are the cheapest."""
        runs: list[list[Run]] = [[] for _ in commands]
        turns = list(zip(runs, commands))
        for count in range(max(round(repeat * self.rounds), 1)):
            for own, command in reversed(turns) if count % 2 else turns:
                self.output.unlink(missing_ok=True)
                own.append(run(command))
        return [min(own) for own in runs]
