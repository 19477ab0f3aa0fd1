"""The geometry of a text MSH 2.2 file, by code that shares nothing with the program. Gmsh gives
the shape functions."""
from collections import defaultdict
from functools import cache, cached_property

import gmsh
import numpy as np

FACETS = {  # By dimension and number of corners.
    (1, 2): [(0,), (1,)],
    (2, 3): [(0, 1), (1, 2), (2, 0)],
    (2, 4): [(0, 1), (1, 2), (2, 3), (3, 0)],
    (3, 4): [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
    (3, 5): [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    (3, 6): [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    (3, 8): [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}


def wedges(dim, facets):
    """Each angle of a shape as its corner, the ends of its two arms and, in 3D, of its edge."""
    edges = {frozenset(pair) for facet in facets for pair in zip(facet, facet[1:] + facet[:1])}
    for corner in {corner for facet in facets for corner in facet}:
        ends = [end for edge in edges if corner in edge for end in edge - {corner}]
        if len(ends) == dim == 2:
            yield corner, *ends, None
        elif len(ends) == dim == 3:
            yield from ((corner, *ends[i:], *ends[:i]) for i in range(3))


WEDGES = {shape: list(wedges(shape[0], facets)) for shape, facets in FACETS.items() if shape[0] > 1}

# The Gram matrix of the Jacobian of a cell with equal edges, on Gmsh's reference cell.
PERFECT = {(2, 3): [[2, 1], [1, 2]], (2, 4): np.eye(2), (3, 4): np.eye(3) + 1,
           (3, 5): np.diag([1, 1, 2]), (3, 6): [[4, 2, 0], [2, 4, 0], [0, 0, 1]], (3, 8): np.eye(3)}


@cache
class Kind:
    """One of Gmsh's element types, with the slopes of its shape functions at its Gauss points,
    and then just inside its nodes."""

    def __init__(self, code):
        gmsh.initialize()
        _, self.dim, order, size, nodes, self.corners = gmsh.model.mesh.getElementProperties(code)
        self.curved = order > 1
        if self.dim > 0:
            degree = 1 if size == self.dim + 1 else 3 * order + 1
            gauss, weights = gmsh.model.mesh.getIntegrationPoints(code, f"Gauss{degree}")
            nodes = np.pad(np.reshape(nodes, (size, self.dim)), ((0, 0), (0, 3 - self.dim)))
            points = np.r_[gauss, (nodes + 1e-6 * (nodes.mean(0) - nodes)).ravel()]
            slopes = gmsh.model.mesh.getBasisFunctions(code, points, "GradLagrange")[1]
            self.slopes = np.reshape(slopes, (-1, size, 3))[..., :self.dim]
            self.weights = np.r_[weights, np.zeros(size)]
            apex = (self.dim, self.corners) == (3, 5)
            if apex:  # Gmsh 4.8's weights do not sum to the reference pyramid's volume.
                self.weights *= 4 / 3 / self.weights.sum()
            self.at_corners = slice(len(weights), len(weights) + self.corners - apex)
        gmsh.finalize()


def section(text, name):
    count, *rows = text.split(f"${name}\n")[1].split(f"$End{name}")[0].splitlines()
    return rows[:int(count)]


class Cells:
    def __init__(self, text):
        text = text.replace("ParametricNodes", "Nodes")
        nodes = [line.split() for line in section(text, "Nodes")]
        self.numbers = [int(row[0]) for row in nodes]
        place = {number: i for i, number in enumerate(self.numbers)}
        self.points = np.array([row[1:4] for row in nodes], float)
        self.rows = [[int(word) for word in line.split()] for line in section(text, "Elements")]
        self.dim = max(Kind(row[1]).dim for row in self.rows)
        blocks, self.marked, regions = defaultdict(dict), set(), defaultdict(set)
        for row in self.rows:
            kind, cell = Kind(row[1]), [place[tag] for tag in row[3 + row[2]:]]
            if kind.dim == self.dim:
                blocks[kind].setdefault(frozenset(cell), cell)
                for node in cell:
                    regions[node].add(tuple(row[3:3 + min(row[2], 2)]))
            else:
                self.marked.update(cell)
        self.blocks = {kind: np.array(list(cells.values())) for kind, cells in blocks.items()}
        self.curved = any(kind.curved for kind in self.blocks)
        self.corners = {vertex for kind, cells in self.blocks.items()
                        for vertex in cells[:, :kind.corners].flat}
        self.marked.update(vertex for vertex, tags in regions.items() if len(tags) > 1)

    def jacobians(self, kind):
        """[cell][point][reference axis][coordinate]"""
        x = self.points[self.blocks[kind]]
        return kind.slopes.transpose(0, 2, 1) @ (x - x[:, :1])[:, None]

    def orientations(self, kind):
        """[cell][point]: the direction, normal or signed volume, as long as the determinant."""
        j = self.jacobians(kind)
        if self.dim == 1:
            return j[:, :, 0]
        normals = np.cross(j[:, :, 0], j[:, :, 1])
        return normals if self.dim == 2 else (normals * j[:, :, 2]).sum(2, keepdims=True)

    def shapes(self):
        """Each cell's worst Q_geo at a corner, against the cell with equal edges."""
        worst = []
        for kind in self.blocks:
            j = self.jacobians(kind)[:, kind.at_corners]
            gram = np.linalg.solve(PERFECT[kind.dim, kind.corners], j @ j.swapaxes(2, 3))
            volumes = np.linalg.norm(self.orientations(kind)[:, kind.at_corners], axis=2)
            sizes = (volumes**2 / np.linalg.det(PERFECT[kind.dim, kind.corners])) ** (1 / self.dim)
            worst.append((np.trace(gram, axis1=2, axis2=3) / (self.dim * sizes)).max(1))
        return np.concatenate(worst)

    def angles(self):
        """In degrees, between the facets of a cell, at each corner where two meet."""
        found = []
        for kind, cells in self.blocks.items():
            x = self.points[cells]
            for corner, one, other, hinge in WEDGES[kind.dim, kind.corners]:
                a, b = x[:, one] - x[:, corner], x[:, other] - x[:, corner]
                if hinge is not None:
                    a, b = (np.cross(x[:, hinge] - x[:, corner], arm) for arm in (a, b))
                found.append(np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), (a * b).sum(1)))
        return np.degrees(np.concatenate(found))

    def measure(self):
        return sum((np.linalg.norm(self.orientations(kind), axis=2) @ kind.weights).sum()
                   for kind in self.blocks)

    def self_folded(self):
        """The number of cells that have no size, or do not face one way throughout."""
        facings = (self.orientations(kind) for kind in self.blocks)
        return sum(int((~((n * n.mean(1, keepdims=True)).sum(2) > 0).all(1)).sum()) for n in facings)

    @cached_property
    def facets(self):
        """For each facet's corners, in order, the centres of the cells that share it."""
        shared = {}
        for kind, cells in self.blocks.items():
            centres = self.points[cells[:, :kind.corners]].mean(1)
            for places in FACETS[kind.dim, kind.corners]:
                for facet, centre in zip(cells[:, places].tolist(), centres):
                    shared.setdefault(frozenset(facet), (facet, []))[1].append(centre)
        return list(shared.values())

    def hinges(self):
        """For each facet of two cells, the cosine of the angle by which one continues the other."""
        pairs = [(facet, centres) for facet, centres in self.facets if len(centres) == 2]
        if not pairs:
            return [], np.zeros(0)
        x = self.points[[(facet + facet[-1:] * 3)[:4] for facet, _ in pairs]]
        away = np.array([centres for _, centres in pairs]) - x.mean(1, keepdims=True)
        if self.dim > 1:
            diagonals = (x[:, 2:] - x[:, :2])[:, :self.dim - 1]
            basis = np.linalg.qr(diagonals.transpose(0, 2, 1))[0]
            away -= away @ basis @ basis.transpose(0, 2, 1)
        away /= np.linalg.norm(away, axis=2, keepdims=True)
        return [facet for facet, _ in pairs], -(away[:, 0] * away[:, 1]).sum(1)

    def free_vertices(self):
        """The corners that nothing can hold: on no boundary, border, marked element or crease."""
        held = set(self.marked)
        held.update(v for facet, centres in self.facets if len(centres) != 2 for v in facet)
        held.update(v for facet, cosine in zip(*self.hinges()) if cosine < 0.95 for v in facet)
        return self.corners - held


def folds(before, after):
    """Facets whose cells have come to lie on each other, and cells that fold in themselves."""
    old, new = before.hinges()[1], after.hinges()[1]
    return int(((old > -0.1) & ~(new > -0.8)).sum()) + after.self_folded()


def movement(before, after):
    """The greatest move of a node, in the sizes of its cells."""
    moves, x = np.linalg.norm(after.points - before.points, axis=1), before.points
    return max((moves[cells].max(1) / np.linalg.norm(x[cells] - x[cells[:, :1]], axis=2).max(1)).max()
               for cells in before.blocks.values())
