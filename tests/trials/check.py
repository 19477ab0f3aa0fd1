"""Runs the trials' judge, and fails on each missed case that is not listed as known.

    check.py MISSED.txt COMMAND...

The judge prints "ok NAME" or "MISSED NAME: FIGURES" for each case, and a count when it has run all.
"""
import re
import subprocess
import sys
from pathlib import Path


def known_misses(path: Path) -> set[str]:
    names = set()
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if line.strip() and not line.startswith("#"):
            name, _, figure = line.partition(":")
            if not figure.strip():
                sys.exit(f"{path}:{number}: expected a name, a colon and the measured figure")
            names.add(name.strip())
    return names


def main() -> int:
    listing = Path(sys.argv[1])
    known = known_misses(listing)
    passed = failed = listed = 0
    finished = False
    with subprocess.Popen(sys.argv[2:], stdout=subprocess.PIPE, text=True) as judge:
        for line in (text.rstrip() for text in judge.stdout or ()):
            if line.startswith("trials: "):
                finished = True
                continue
            case = re.match(r"(ok|MISSED) +([^:\s]+)", line)
            verdict, name = case.groups() if case else ("", "")
            if verdict == "ok":
                passed += 1
                line += f" (take it out of {listing})" if name in known else ""
            elif verdict and name in known:
                listed += 1
                line = line.replace("MISSED", "known ", 1)
            elif verdict:
                failed += 1
            print(line, flush=True)
    if not finished:
        print("The judge stopped before the last case.")
        failed += 1
    print(f"Missed, as {listing} says: {listed}")
    print(f"trials: {passed} passed, {failed} failed")
    return int(failed > 0 or passed + listed == 0)


if __name__ == "__main__":
    sys.exit(main())
