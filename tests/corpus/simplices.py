"""The geometry of a text MSH 2.2 file, by code that shares nothing with the program."""
import itertools
import math
from collections import defaultdict

import numpy as np

DIMENSION = {15: 0, 1: 1, 2: 2, 4: 3}  # Of Gmsh's simplex types.


def section(text, name):
    return text.split(f"${name}\n")[1].split(f"$End{name}")[0].splitlines()[1:]


class Simplices:
    def __init__(self, text):
        text = text.replace("ParametricNodes", "Nodes")
        nodes = [line.split() for line in section(text, "Nodes")]
        place = {int(row[0]): i for i, row in enumerate(nodes)}
        self.points = np.array([row[1:4] for row in nodes], float)
        self.rows = [[int(word) for word in line.split()] for line in section(text, "Elements")]
        self.dim = max(DIMENSION.get(row[1], 0) for row in self.rows)
        cells, self.marked, regions = {}, set(), defaultdict(set)
        for row in self.rows:
            corners = [place[tag] for tag in row[3 + row[2]:]]
            if DIMENSION.get(row[1]) == self.dim:
                cells.setdefault(frozenset(corners), corners)
                for corner in corners:
                    regions[corner].add(tuple(row[3:3 + min(row[2], 2)]))
            else:
                self.marked.update(corners)
        self.cells = np.array(list(cells.values()))
        self.marked.update(vertex for vertex, tags in regions.items() if len(tags) > 1)

    def edges(self):
        """[cell][edge from the first corner][coordinate]"""
        return self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]]

    def orientations(self):
        """Each cell's direction, normal or signed volume, as long as the cell's measure."""
        e = self.edges()
        vectors = (e[:, 0] if self.dim == 1 else np.cross(e[:, 0], e[:, 1]) if self.dim == 2
                   else np.linalg.det(e)[:, None])
        return vectors / math.factorial(self.dim)

    def measure(self):
        return np.linalg.norm(self.orientations(), axis=1).sum()

    def facets(self):
        """The cells that share each facet."""
        shared = defaultdict(list)
        for number, cell in enumerate(self.cells.tolist()):
            for facet in itertools.combinations(sorted(cell), self.dim):
                shared[facet].append(number)
        return shared

    def hinges(self):
        """For each facet of two cells, the cosine of the angle by which one continues the other."""
        pairs = {facet: cells for facet, cells in self.facets().items() if len(cells) == 2}
        if not pairs:
            return [], np.zeros(0)
        facets, cells = np.array(list(pairs)), np.array(list(pairs.values()))
        apexes = self.cells[cells].sum(2) - facets.sum(1)[:, None]
        away = self.points[apexes] - self.points[facets[:, :1]]
        if self.dim > 1:
            along = self.points[facets[:, 1:]] - self.points[facets[:, :1]]
            basis = np.linalg.qr(along.transpose(0, 2, 1))[0]
            away -= away @ basis @ basis.transpose(0, 2, 1)
        away /= np.linalg.norm(away, axis=2, keepdims=True)
        return list(pairs), -(away[:, 0] * away[:, 1]).sum(1)

    def free_vertices(self):
        """Those that nothing can hold: on no boundary, border, marked element or crease."""
        held = set(self.marked)
        held.update(v for facet, cells in self.facets().items() if len(cells) != 2 for v in facet)
        held.update(v for facet, cosine in zip(*self.hinges()) if cosine < 0.95 for v in facet)
        return set(self.cells.flat) - held


def folds(before, after):
    """Facets whose cells have come to lie on each other, and cells that have no size."""
    old, new = before.hinges()[1], after.hinges()[1]
    sizes = np.linalg.norm(after.orientations(), axis=1)
    return int(((old > -0.1) & ~(new > -0.8)).sum() + (~(sizes > 0)).sum())


def movement(before, after):
    """The greatest move of a vertex, in the sizes of its cells."""
    moves = np.linalg.norm(after.points - before.points, axis=1)[before.cells].max(1)
    return (moves / np.linalg.norm(before.edges(), axis=2).max(1)).max()
