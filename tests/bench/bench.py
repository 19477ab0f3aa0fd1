#!/usr/bin/env python3
"""Times mmadapt beside its peers, and prints each figure as reached or missed.

A time is the wall time of the whole process, on two threads and text MSH 2.2, and the least of
several runs in which the rivals take turns. The exit code is 1 if a figure is missed.
"""

import argparse
import hashlib
import itertools
import math
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from harness import CONFIGS, HERE, Bench, Command, Run, note, run

SINE_WAVE = CONFIGS / "sine-wave.yaml"
WAVE_3D = CONFIGS / "wave-3d.yaml"
MILLION_2D = "crisscross -n 500"
MILLION_3D = "cube -n 55"


def small(bench: Bench) -> None:
    """Small meshes, beside Gmsh's copy"""
    cases = [
        ("crisscross -n 20", SINE_WAVE, 6.1e-3),
        ("crisscross -n 40", SINE_WAVE, 1.34e-3),
        ("crisscross -n 80", SINE_WAVE, 3.34e-4),
        ("cube -n 20", WAVE_3D, 1.05e-2),
    ]
    for arguments, job, error in cases:
        mesh = bench.generated(arguments)
        ours, gmsh = bench.race(bench.adapt(mesh, job), bench.gmsh_copy(mesh))
        note(f"{ours}; Gmsh {gmsh.seconds:.3g} s")
        bench.check("L2 error", ours.error, "<=", error)
        if job == SINE_WAVE:
            worse = max(ours.report["after"][key]["rms"] for key in ("q_eq", "q_ali"))
            bench.check("the greater of Q_eq and Q_ali", worse, "<=", 1.1)


def start(bench: Bench) -> None:
    """A call at every step of a solver, beside Gmsh's start-up"""
    header = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    empty = bench.kept("empty", lambda path: path.write_text(header))
    adapt = bench.adapt(bench.generated("crisscross -n 20"), SINE_WAVE)
    ours, gmsh = bench.race(adapt, bench.gmsh_copy(empty), repeat=5)
    note(f"{ours}; Gmsh copies an empty mesh in {gmsh.seconds:.3g} s")
    bench.check("time / Gmsh's start-up", ours.seconds / gmsh.seconds, "<=", 0.1)


def million(bench: Bench) -> None:
    """A million cells, beside Gmsh's copy"""
    cases = [(MILLION_2D, SINE_WAVE, 9e-6, 1.0), (MILLION_3D, WAVE_3D, 1.4e-3, 1.5)]
    for arguments, job, error, ratio in cases:
        mesh = bench.generated(arguments)
        ours, converted, gmsh = bench.race(
            bench.adapt(mesh, job),
            bench.mmadapt("convert", mesh, "--format", "msh41", "-o", bench.output),
            bench.gmsh_copy(mesh),
        )
        note(f"{ours}; convert to MSH 4.1 {converted.seconds:.3g} s; Gmsh {gmsh.seconds:.3g} s")
        bench.check("L2 error", ours.error, "<=", error)
        bench.check("time / Gmsh's", ours.seconds / gmsh.seconds, "<=", ratio)
        bench.check("Gmsh's time / convert's", gmsh.seconds / converted.seconds, ">=", 5)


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


def remesher(bench: Bench) -> None:
    """The sine wave to an error of 1e-4, beside FreeFEM's adaptmesh"""
    tuned = {calls: adaptmesh_reaching(bench, calls, 1e-4) for calls in (2, 3, 4)}
    rivals = {calls: command for calls, command in tuned.items() if command}
    adapt = bench.adapt(bench.generated("crisscross -n 144"), SINE_WAVE)
    ours, *theirs = bench.race(adapt, *rivals.values())
    if not rivals:
        sys.exit("bench: no tolerance brought FreeFEM's error to 1e-4")
    note(str(ours))
    for calls, rival in zip(rivals, theirs):
        cells = int(rival.output.split()[-1])
        note(f"FreeFEM, {calls} calls, {cells:,} cells: {rival.seconds:.3g} s")
    bench.check("L2 error", ours.error, "<=", 1e-4)
    bench.check("FreeFEM's best time / ours", min(theirs).seconds / ours.seconds, ">=", 5)


def threads(bench: Bench) -> None:
    """Threads"""
    for arguments, job in [(MILLION_2D, SINE_WAVE), (MILLION_3D, WAVE_3D)]:
        mesh = bench.generated(arguments)
        one, two = bench.race(bench.adapt(mesh, job, threads=1), bench.adapt(mesh, job))
        note(f"{two}; on one thread {one.seconds:.3g} s")
        bench.check("time on one thread / on two", one.seconds / two.seconds, ">=", 1.6)
        digests = set()
        for count in (1, 2, 3, 8):
            run(bench.adapt(mesh, job, threads=count))
            with bench.output.open("rb") as output:
                digests.add(hashlib.file_digest(output, "sha256").digest())
        bench.check("distinct outputs at 1, 2, 3 and 8 threads", len(digests), "<=", 1)


def scaling(bench: Bench) -> None:
    """From 100,000 cells to 10 million"""
    ladders = [("crisscross", SINE_WAVE, (158, 500, 1581)), ("cube", WAVE_3D, (26, 55, 119))]
    for kind, job, sizes in ladders:
        smaller: Run | None = None
        for n, repeat in zip(sizes, (2, 1, 0.5)):
            (ours,) = bench.race(bench.adapt(bench.generated(f"{kind} -n {n}"), job), repeat=repeat)
            note(str(ours))
            if smaller:
                growth = ours.seconds_a_cell / smaller.seconds_a_cell
                bench.check("time a cell / that of a tenth the cells", growth, "<=", 1.3)
            bench.check("peak bytes a cell", ours.peak_bytes / ours.cells, "<=", 500)
            smaller = ours


def with_field(bench: Bench, mesh: Path) -> Path:
    """The mesh, with the sine wave at its vertices as the view "u"."""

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

    return bench.kept(f"{mesh.stem} u", write)


def jobs(bench: Bench) -> None:
    """Real jobs at two sizes, beside the sine wave or the 3D wave"""
    wave = bench.adapt(bench.generated("crisscross -n 316"), SINE_WAVE)
    wave_3d = bench.adapt(bench.generated("cube -n 41"), WAVE_3D)
    squares = [bench.meshed("square", size) for size in (0.0076, 0.0024)]
    disks = [bench.meshed("disk", size) for size in (0.0067, 0.0021)]
    balls = [bench.meshed("ball", size) for size in (0.039, 0.018)]
    fields = [with_field(bench, mesh) for mesh in squares]
    shaken = [bench.generated(f"square -n {n} --jitter 0.2") for n in (141, 447)]
    shells = [bench.generated(f"icosphere -n {n} --jitter 0.2 --map 'x;y;2*z'") for n in (45, 141)]
    cases = [
        ("A Gmsh mesh of the square", squares, [SINE_WAVE], wave),
        ("A Gmsh mesh of a disk, whose wall slides", disks, [SINE_WAVE], wave),
        ("A Gmsh mesh of a ball, whose wall slides", balls, [WAVE_3D], wave_3d),
        ("u from a field, with conservative transfer", fields, [HERE / "field.yaml"], wave),
        ("Smoothing a shaken mesh", shaken, [], wave),
        ("A shaken ellipsoid, by its curvature", shells, ["-s", "metric.type=curvature"], wave),
    ]
    for title, meshes, job, plain in cases:
        commands = [bench.adapt(mesh, *job) for mesh in meshes]
        lesser, greater, base = bench.race(*commands, plain, repeat=0.5)
        note(f"{title}\n    {lesser}\n    {greater}")
        growth = greater.seconds_a_cell / lesser.seconds_a_cell
        bench.check("time a cell / that of a tenth the cells", growth, "<=", 1.3)
        cost = greater.seconds_a_cell / base.seconds_a_cell
        bench.check("time a cell / the wave's", cost, "<=", 5)


def objective(bench: Bench) -> None:
    """objective: error, beside the default"""
    for n in (20, 40, 160):
        mesh = bench.generated(f"crisscross -n {n}")
        least, plain = bench.race(
            bench.adapt(mesh, CONFIGS / "least-error.yaml"), bench.adapt(mesh, SINE_WAVE)
        )
        note(
            f"{least.cells:,} cells: error {least.error:.3g} in {least.seconds:.3g} s; "
            f"by default {plain.error:.3g} in {plain.seconds:.3g} s"
        )
        bench.check("time / the default's", least.seconds / plain.seconds, "<=", 20)


def libraries(bench: Bench) -> None:
    """Our Poisson solver beside CHOLMOD and BoomerAMG, on one thread"""
    programs = sorted((bench.build / "tests/bench").glob("poisson-*"))
    names = [program.name.removeprefix("poisson-") for program in programs]
    if len(programs) < 3:
        note("Install libsuitesparse-dev and libhypre-dev to have all three.")
    starts = bench.race(*([program, 2, 2] for program in programs))
    for dim, n in [(2, 20), (2, 158), (2, 500), (3, 26), (3, 55)]:
        runs = bench.race(*([program, dim, n] for program in programs), repeat=0.3)
        note(f"{runs[0].report['cells']:,} cells in {dim}D")
        totals = {}
        for name, started, solved in zip(names, starts, runs):
            report = solved.report
            totals[name] = started.seconds + report["setup"] + report["solve"]
            note(
                f"  {name:<10} start-up {started.seconds:.3f} s, set-up {report['setup']:.3f} s, "
                f"{report['iterations']} iterations {report['solve']:.3f} s, "
                f"process peak {solved.peak_bytes / 1e6:.0f} MB"
            )
        ours = totals.pop("multigrid")
        if totals:
            bench.check("the best library's time / ours", min(totals.values()) / ours, ">=", 1)


def loops(bench: Bench) -> None:
    """The hottest loops, beside the machine's bandwidth and arithmetic peak"""
    for line in run([bench.build / "tests/bench/loops"]).output.splitlines():
        note(line)


# Each group, and the programs that it needs.
GROUPS: dict[Callable[[Bench], None], list[str]] = {
    small: ["gmsh"],
    start: ["gmsh"],
    million: ["gmsh"],
    remesher: ["FreeFem++"],
    threads: [],
    scaling: [],
    jobs: ["gmsh"],
    objective: [],
    libraries: [],
    loops: [],
}


def main() -> int:
    by_name = {group.__name__: group for group in GROUPS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(by_name)}; by default, all")
    parser.add_argument("--build", type=Path, default=Path("build"), help="where mmadapt was built")
    parser.add_argument("--rounds", type=int, default=3, help="runs of a million cells")
    options = parser.parse_args()
    if not set(options.groups) <= set(by_name):
        parser.error(f"the groups are {', '.join(by_name)}")

    bench = Bench(options.build.resolve(), options.rounds)
    for name in options.groups or by_name:
        group = by_name[name]
        print(f"{group.__doc__} ({name})", flush=True)
        absent = [program for program in GROUPS[group] if not shutil.which(program)]
        if absent:
            note(f"Skipped: there is no {absent[0]}; `make deps-all` installs it.")
        else:
            group(bench)
    print(f"bench: {bench.reached} reached, {bench.missed} missed")
    return int(bench.missed > 0)


if __name__ == "__main__":
    sys.exit(main())
