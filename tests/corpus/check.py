"""Smooths and adapts every mesh in some folders, and judges the results.

    check.py MMADAPT FOLDER_OR_MESH...

Each must really move where it can, have no fold, keep its measure, its cells and its tags, and open
in other programs wherever the input does. Smoothing may make no worst cell worse. A solution of the
same name is carried along. A file whose name begins with `other_` may instead be refused, in one
line and with exit 3, if it is in a format that we do not read.
"""
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from cells import Cells, folds, movement
from readers import readers_of, views

MESHES = (".msh", ".mesh", ".meshb", ".su2", ".vtu", ".vtk", ".stl", ".obj")
SOLUTIONS = (".sol", ".solb", "_solution.csv")

# The part of its measure that a domain may gain or lose, with flat walls and with curved ones.
FLAT_CHANGE, CURVED_CHANGE = 1e-6, 0.01

# Rounding in the output, which has as few as 6 digits where the input has.
ROUNDING = 1e-3


class Failure(Exception):
    pass


def expect(condition, complaint):
    if not condition:
        raise Failure(complaint)


def run(program, *arguments):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True,
                          timeout=120, check=False)


def succeed(program, *arguments):
    result = run(program, *arguments)
    expect(result.returncode == 0, f"exit {result.returncode}: {result.stderr.strip()}")
    return result.stdout


def cells_of(program, path):
    return Cells(succeed(program, "convert", path, "-o", "-", "--format", "msh22", "--text"))


def front(mesh):
    """A slanted front through the middle of the mesh's vertices, as an expression."""
    points = mesh.points[sorted(mesh.corners)]
    direction = np.array([0.8, 0.5, 0.33])
    low, middle, high = np.quantile(points @ direction, [0.05, 0.45, 0.95])
    plane = " + ".join(f"{weight}*{axis}" for weight, axis in zip(direction, "xyz"))
    return f"tanh(({plane} - ({float(middle)!r}))/{float(high - low) / 12!r})"


def judge(program, path, output, before, settings):
    """Runs one job, and checks what every job must hold. Returns its report and its mesh."""
    report = json.loads(succeed(program, path, "-o", output, "--report", "-", *settings))
    after = cells_of(program, output)
    expect(after.numbers == before.numbers, "the vertices' numbers changed")
    expect(after.rows == before.rows, "the elements or their tags changed")
    expect(report["after"]["inverted"] == 0, "the report has folded cells")
    expect(folds(before, after) == 0, "cells are folded")
    if report["before"]["inverted"] == 0:
        drift = report["boundary"]["max_drift"] > 1e-12 * np.ptp(before.points, axis=0).max()
        change = abs(after.measure() / before.measure() - 1)
        expect(change < (CURVED_CHANGE if drift or before.curved else FLAT_CHANGE),
               f"the measure changed by {change:.2g}")
    return report, after


def flaws(mesh):
    """Measures that are greater in a worse mesh."""
    angles, shapes = mesh.angles(), mesh.shapes()
    return {"least angle": 1 / angles.min(), "greatest angle": 1 / (180 - angles.max()),
            "worst shape": shapes.max(), "rms shape": np.sqrt((shapes**2).mean())}


def check_smoothing(program, path, output, before):
    report, after = judge(program, path, output, before, [])
    if before.dim == 1 or report["before"]["inverted"] > 0:
        return report
    was = flaws(before)
    if before.curved:
        was, now = ({"Jacobian ratio": 1 / report[state]["min_jacobian"]}
                    for state in ("before", "after"))
    else:
        now = flaws(after)
    for name, value in now.items():
        expect(value <= (1 + ROUNDING) * was[name],
               f"smoothing made the {name} worse by {value / was[name] - 1:.2%}")
    # Rectangles and bricks that are long, are so on purpose.
    perfect = report["before"]["q_geo"]["rms"] < 1.01 or before.angles().min() > 85
    expect(movement(before, after) > 1e-3 or perfect or len(before.free_vertices()) < 10,
           "smoothing moved nothing")
    return report


def check_adapting(program, path, output, before):
    solutions = [{"input": str(solution), "output": str(output.with_name("carried" + ending))}
                 for ending in SOLUTIONS if (solution := path.with_name(path.stem + ending)).exists()]
    settings = ["-s", "metric=" + json.dumps({"type": "hessian", "u": front(before)})]
    settings += ["-s", "fields.files=" + json.dumps(solutions)] if solutions else []
    report, after = judge(program, path, output, before, settings)
    free = len(before.free_vertices())
    expect(movement(before, after) > 1e-3 or free == 0,
           f"adapting moved none of {free} free vertices")
    expect(all(Path(pair["output"]).exists() for pair in solutions), "a solution was not written")
    return report


def refusal(program, path, output):
    """The reason that the program gives for not reading a file, or None if it reads it."""
    if run(program, "convert", path, "-o", output).returncode == 0:
        output.unlink()
        return None
    result = run(program, path, "-o", output)
    expect(result.returncode == 3 and len(result.stderr.splitlines()) == 1 and not output.exists(),
           f"exit {result.returncode}: {result.stderr.strip()}")
    return result.stderr.split(path.name)[-1].lstrip(":0123456789 ").strip()


def check_mesh(program, path, folder):
    smoothed, adapted = (folder / (name + path.suffix) for name in ("smoothed", "adapted"))
    if path.name.startswith("other_") and (reason := refusal(program, path, smoothed)):
        return "refused: " + reason
    before = cells_of(program, path)
    smoothing = check_smoothing(program, path, smoothed, before)
    adapting = check_adapting(program, path, adapted, before)

    opened = []
    for name, reader in readers_of(path).items():
        original, *outputs = views(reader, [path, smoothed, adapted])
        if original is not None:
            expect(outputs == [original, original], f"{name} sees other cells in an output")
            opened.append(name)

    return "q_geo {:.3f} > {:.3f} ({}), error {:.2e} > {:.2e} ({}); reopened by {}".format(
        *(smoothing[state]["q_geo"]["rms"] for state in ("before", "after")), ending(smoothing),
        *(adapting[state]["error"]["l2"] for state in ("before", "after")), ending(adapting),
        ", ".join(opened) or "none")


def ending(report):
    return "{stop}, {steps} steps".format(**report["solver"])


def verdict(program, path):
    with tempfile.TemporaryDirectory() as folder:
        try:
            return True, check_mesh(program, path, Path(folder))
        except (Failure, subprocess.TimeoutExpired) as failure:
            return False, str(failure)


def main():
    program, *places = sys.argv[1:]
    paths = [path for place in map(Path, places)
             for path in (sorted(place.resolve().rglob("*")) if place.is_dir() else [place.resolve()])
             if path.suffix in MESHES]
    passed = 0
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for path, (good, words) in zip(paths, pool.map(partial(verdict, program), paths)):
            print(f"{'ok  ' if good else 'FAIL'} {path.name}: {words}", flush=True)
            passed += good
    print(f"corpus: {passed} passed, {len(paths) - passed} failed")
    return 0 if paths and passed == len(paths) else 1


if __name__ == "__main__":
    sys.exit(main())
