#!/usr/bin/env python3
"""Times mmadapt beside its peers, and prints the tables of docs/performance.md.

A time is the wall time of the whole process, on two threads and text MSH 2.2, and the least of
several runs in which the rivals take turns. The exit code is 1 if a figure is beyond its limit.
"""

import argparse
import importlib
import shutil
import sys
from pathlib import Path

from harness import HERE, Bench
from table import TABLES, shown


def main() -> int:
    for module in sorted((HERE / "tables").glob("*.py")):
        importlib.import_module(f"tables.{module.stem}")
    listing = "\n".join(f"{table.name}: {' '.join(table.rows)}" for table in TABLES)
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listing, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="TABLE, ROW or TABLE/ROW; by default, all")
    parser.add_argument("--build", type=Path, default=Path("build"), help="where mmadapt was built")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each command")
    parser.add_argument("--release", type=Path, help="the release's binary; by default it is built")
    options = parser.parse_args()
    for name in options.names:
        if not any(table.chosen([name]) for table in TABLES):
            parser.error(f"nothing is named {name}. The tables and their rows are\n{listing}")

    bench = Bench(options.build.resolve(), options.rounds, options.release)
    figures = {}
    for table in TABLES:
        if rows := table.chosen(options.names):
            print(f"## {table.title}: `{table.name}`\n", flush=True)
            if absent := [program for program in table.needs if not shutil.which(program)]:
                print(f"Skipped: there is no {absent[0]}; `make deps-all` installs it.")
            else:
                figures |= table.run(bench, rows)
            print()
    missed = {name: figure for name, figure in figures.items() if not figure.reached}
    for name, figure in missed.items():
        print(f"MISSED {name}: {shown(figure)}, not {figure.limit}")
    print(f"bench: {len(figures) - len(missed)} reached, {len(missed)} missed")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
