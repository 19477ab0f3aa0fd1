"""Smooths and adapts every mesh in a folder, and judges the results.

    check.py MMADAPT FOLDER

Each must really move where it can, have no fold, keep its cells and tags, and open in Gmsh and
meshio wherever the input does. A solution of the same name is carried along. A file whose name
begins with `other_` may instead be refused, in one line and with exit 3.
"""
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from readers import READERS, view
from simplices import Simplices, folds, movement


class Failure(Exception):
    pass


def expect(condition, complaint):
    if not condition:
        raise Failure(complaint)


def run(program, *arguments):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True,
                          timeout=120, check=False, env={**os.environ, "OMP_NUM_THREADS": "1"})


def succeed(program, *arguments):
    result = run(program, *arguments)
    expect(result.returncode == 0, f"exit {result.returncode}: {result.stderr.strip()}")
    return result.stdout


def simplices(program, path):
    return Simplices(succeed(program, "convert", path, "-o", "-", "--format", "msh22", "--text"))


def front(mesh):
    """A slanted front through the middle of the mesh's vertices, as an expression."""
    points = mesh.points[np.unique(mesh.cells)]
    direction = np.array([0.8, 0.5, 0.33])
    low, middle, high = np.quantile(points @ direction, [0.05, 0.45, 0.95])
    plane = " + ".join(f"{weight}*{axis}" for weight, axis in zip(direction, "xyz"))
    return f"tanh(({plane} - ({float(middle)!r}))/{float(high - low) / 12!r})"


def judge(program, path, output, before, settings):
    """Runs one job. Returns its report and the greatest move."""
    report = json.loads(succeed(program, path, "-o", output, "--report", "-", *settings))
    after = simplices(program, output)
    expect(after.rows == before.rows, "the elements or their tags changed")
    expect(report["after"]["inverted"] == 0, "the report has folded cells")
    expect(folds(before, after) == 0, "cells are folded")
    if report["before"]["inverted"] == 0:
        # Sliding round a circle of a dozen chords changes what they enclose by a tenth.
        curved = report["boundary"]["max_drift"] > 1e-12 * np.ptp(before.points, axis=0).max()
        change = abs(after.measure() / before.measure() - 1)
        expect(change < (0.15 if curved else 1e-6), f"the measure changed by {change:.2g}")
    return report, movement(before, after)


def check_mesh(program, path, folder):
    smoothed, adapted = (folder / (name + path.suffix) for name in ("smoothed", "adapted"))
    if path.name.startswith("other_"):
        result = run(program, path, "-o", smoothed)
        if result.returncode != 0:
            expect(result.returncode == 3 and len(result.stderr.splitlines()) == 1
                   and not smoothed.exists(), f"exit {result.returncode}: {result.stderr.strip()}")
            return "refused: " + result.stderr.split(path.name)[-1].lstrip(":0123456789 ").strip()

    before = simplices(program, path)
    free = len(before.free_vertices())
    smoothing, smoothing_move = judge(program, path, smoothed, before, [])
    expect(smoothing["after"]["q_geo"]["rms"] < 1.05 * smoothing["before"]["q_geo"]["rms"],
           "smoothing made the cells worse")
    expect(smoothing_move > 1e-3 or free < 10 or smoothing["before"]["q_geo"]["rms"] < 1.01,
           "smoothing moved nothing")

    settings = ["-s", "metric=" + json.dumps({"type": "hessian", "u": front(before)})]
    solutions = [{"input": str(path.with_suffix(suffix)), "output": str(adapted.with_suffix(suffix))}
                 for suffix in (".sol", ".solb") if path.with_suffix(suffix).exists()]
    settings += ["-s", "fields.files=" + json.dumps(solutions)] if solutions else []
    adapting, adapting_move = judge(program, path, adapted, before, settings)
    expect(adapting_move > 1e-3 or free == 0, f"adapting moved none of {free} free vertices")
    expect(all(Path(pair["output"]).exists() for pair in solutions), "a solution was not written")

    for name, reader in READERS.items():
        original = view(reader, path)
        for output in (smoothed, adapted) if original else ():
            expect(view(reader, output) == original, f"{name} sees other cells in {output.name}")

    return "q_geo {:.3f} > {:.3f} ({}), error {:.2e} > {:.2e} ({})".format(
        *(smoothing[state]["q_geo"]["rms"] for state in ("before", "after")), ending(smoothing),
        *(adapting[state]["error"]["l2"] for state in ("before", "after")), ending(adapting))


def ending(report):
    return "{stop}, {steps} steps".format(**report["solver"])


def verdict(program, path):
    with tempfile.TemporaryDirectory() as folder:
        try:
            return True, check_mesh(program, path, Path(folder))
        except (Failure, subprocess.TimeoutExpired) as failure:
            return False, str(failure)


def main():
    program, corpus = sys.argv[1:]
    paths = sorted(path for path in Path(corpus).resolve().rglob("*")
                   if path.suffix in (".msh", ".mesh", ".meshb"))
    passed = 0
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for path, (good, words) in zip(paths, pool.map(partial(verdict, program), paths)):
            print(f"{'ok  ' if good else 'FAIL'} {path.name}: {words}", flush=True)
            passed += good
    print(f"{passed} of {len(paths)} meshes pass")
    return 0 if paths and passed == len(paths) else 1


if __name__ == "__main__":
    sys.exit(main())
