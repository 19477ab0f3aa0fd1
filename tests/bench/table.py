"""A table of the benchmark, whose rows can be run one by one. It prints as Markdown.

Each module in tables/ declares some:

    SOLIDS = Table("solids", "Solids beside Gmsh's copy", needs=["gmsh"])

    @SOLIDS.row("block", h=0.03)
    @SOLIDS.row("fine-block", h=0.015)
    def block(bench, h):
        mesh = bench.meshed("solid", h=h)
        ours, gmsh = bench.race(bench.adapt(mesh), bench.gmsh_copy(mesh))
        return {"Cells": ours.cells, "Ratio": at_most(1.5, ours.seconds / gmsh.seconds)}
"""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from harness import Bench

Row = dict[str, object]  # Column to value. The rows of a table have the same columns.
TABLES: list["Table"] = []


class Figure(NamedTuple):
    """A value that has a limit."""

    value: float
    reached: bool
    limit: str


def at_most(limit: float, value: float) -> Figure:
    return Figure(value, value <= limit, f"at most {limit:g}")


def at_least(limit: float, value: float) -> Figure:
    return Figure(value, value >= limit, f"at least {limit:g}")


def shown(value: object) -> str:
    if isinstance(value, Figure):
        return shown(value.value)
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        if 0 < abs(value) < 0.01:
            return re.sub("e-0", "e-", f"{value:.2e}")
        return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
    return "" if value is None else str(value)


class Table:
    def __init__(self, name: str, title: str, needs: Sequence[str] = ()) -> None:
        """`needs` lists the programs without which the table is skipped."""
        self.name = name
        self.title = title
        self.needs = needs
        self.rows: dict[str, Callable[[Bench], Row]] = {}
        TABLES.append(self)

    def add(self, name: str, measure: Callable[..., Row], **arguments: Any) -> None:
        self.rows[name] = functools.partial(measure, **arguments)

    def row(self, name: str, **arguments: Any) -> Callable[[Any], Any]:
        """Adds the function that it decorates. Stacked rows keep the order in which they stand."""

        def decorate(measure: Callable[..., Row]) -> Callable[..., Row]:
            below = [key for key, row in self.rows.items() if row.func is measure]
            self.add(name, measure, **arguments)
            for key in below:
                self.rows[key] = self.rows.pop(key)
            return measure

        return decorate

    def chosen(self, words: Sequence[str]) -> list[str]:
        """The rows that the words name, as TABLE, ROW or TABLE/ROW. No words name all."""
        return [
            row
            for row in self.rows
            if not words or {self.name, row, f"{self.name}/{row}"} & set(words)
        ]

    def run(self, bench: Bench, rows: Sequence[str]) -> dict[str, Figure]:
        """Prints the rows, and returns the figures in them by a full name."""
        figures = {}
        for name in rows:
            row = {"Row": f"`{name}`", **self.rows[name](bench)}
            if name == rows[0]:
                print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
            print(f"| {' | '.join(map(shown, row.values()))} |", flush=True)
            for column, value in row.items():
                if isinstance(value, Figure):
                    figures[f"{self.name}/{name}, {column}"] = value
        return figures
