"""Adapts a mesh by moving its vertices, at each step of a solver's time loop.

    mover = mmadapt.Mover(points, cells, {"metric": {"type": "hessian", "u": {"name": "u"}}})
    for step in steps:
        points = mover.adapt(u=u)
        u = mover.transfer(u)

The job is that of mmadapt-job(5). mmadapt(3) describes the library that this module calls.
"""

from __future__ import annotations

import ctypes
import json
import os
import threading
from typing import Any, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["SHAPES", "Error", "Mover"]

# From this file's folder. `make install` rewrites the line.
_LIBRARY = "libmmadapt.so.0"

SHAPES = ("point", "line", "triangle", "tetrahedron",
          "quadrilateral", "pyramid", "prism", "hexahedron")
_DIMENSION = dict(zip(SHAPES, (0, 1, 2, 3, 2, 3, 3, 3)))
_USAGE, _DATA = 2, 3

Reals = NDArray[np.float64]
Indices = NDArray[np.int32]
ByShape = Union[ArrayLike, Mapping[str, ArrayLike]]


class Error(Exception):
    """A failure, with the command's message, and its exit code as `status`."""

    def __init__(self, message: str, status: int = _USAGE) -> None:
        super().__init__(message)
        self.status = status


def _load() -> ctypes.CDLL:
    library = ctypes.CDLL(os.path.join(os.path.dirname(os.path.realpath(__file__)), _LIBRARY))
    address, text, number, count = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_int64
    arguments: dict[str, list[Any]] = {
        "destroy": [],
        "error": [],
        "set_threads": [number],
        "set_points": [address, count, number],
        "add_elements": [number, address, count, number, address],
        "name_group": [number, ctypes.c_int32, text],
        "add_periodic": [address, count],
        "set_reference": [address, count, number],
        "set_job": [text],
        "set_field": [text, number, address, count, number],
        "adapt": [],
        "get_points": [address, count, number],
        "count_elements": [number, address, address],
        "get_elements": [number, address, count, number, address],
        "transfer": [text, number, address, count, address, count, number],
        "report": [address],
    }
    for name, types in arguments.items():
        getattr(library, "mma_" + name).argtypes = [address, *types]
    library.mma_create.restype = address
    library.mma_destroy.restype = None
    library.mma_error.restype = library.mma_version.restype = text
    return library


_library = _load()
__version__: str = _library.mma_version().decode()


def _array(values: ArrayLike, what: str, kinds: str) -> NDArray[Any]:
    """The values, if they have rows and are of one of NumPy's `kinds` of number."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise Error(f"{what}: {error}") from None
    if array.ndim == 0 or (array.size > 0 and array.dtype.kind not in kinds):
        wanted = "real numbers" if "f" in kinds else "integers"
        raise Error(f"{what}: give an array of {wanted}, not {array.dtype} of shape {array.shape}")
    return array


def _rows(array: NDArray[Any]) -> NDArray[Any]:
    return array.reshape(len(array), int(np.prod(array.shape[1:])))


def _reals(values: ArrayLike, what: str) -> Reals:
    return np.ascontiguousarray(_rows(_array(values, what, "fiub")), dtype=np.float64)


def _indices(values: ArrayLike, what: str) -> Indices:
    array = _rows(_array(values, what, "iu"))
    narrow = np.ascontiguousarray(array, dtype=np.int32)
    if not np.array_equal(narrow, array):
        raise Error(f"{what}: a number does not fit in 32 bits", _DATA)
    return narrow


def _text(text: str, what: str) -> bytes:
    if "\0" in text:
        raise Error(f"{what} holds a null character")
    return text.encode(errors="replace")


def _job_text(job: str | Mapping[str, Any]) -> bytes:
    def plain(value: object) -> object:
        if isinstance(value, (np.generic, np.ndarray)):
            return value.tolist()
        if isinstance(value, Mapping):
            return dict(value)
        raise Error(f"the job holds a {type(value).__name__}; give numbers, text, lists and dicts")

    if not isinstance(job, str):
        job = json.dumps(job, default=plain, ensure_ascii=False)
    return _text(job, "the job")


def _by_shape(elements: ByShape, dimension: int, what: str) -> dict[str, Indices]:
    """A bare array is of the first-order shape with so many corners, of at most this dimension."""
    if isinstance(elements, Mapping):
        for shape in elements:
            if shape not in SHAPES:
                raise Error(f"{what}: {shape!r} is no shape; use {', '.join(SHAPES)}")
        return {shape: _indices(elements[shape], what) for shape in SHAPES if shape in elements}
    array = _indices(elements, what)
    shapes = {1: "point", 2: "line", 3: "triangle", 5: "pyramid", 6: "prism", 8: "hexahedron",
              4: "tetrahedron" if dimension == 3 else "quadrilateral"}
    shape = shapes.get(array.shape[1], "")
    if not shape or _DIMENSION[shape] > dimension:
        raise Error(f"{what}: {array.shape[1]} columns are not the corners of a shape here; "
                    "name it, as in {'triangle': array}")
    return {shape: array}


class Mover:
    """A mesh and a job. Each `adapt` starts from the last mesh, and the first stays the reference.

    points     Vertices by 1, 2 or 3.
    cells      Cells by corners, counted from 0. Four corners in space are a tetrahedron. For other,
               mixed or curved cells, a dict from the names in SHAPES to cells by nodes, in Gmsh's
               order. Data on cells then goes shape after shape, in the order of SHAPES.
    job        A dict, or YAML text.
    tags       The region of each cell. Borders between regions are kept.
    groups     A dict from a name or a tag, for the job's rules, to facets, edges or vertices, each
               given as `cells` is.
    periodic   For each pair of sides, its pairs of vertices.
    reference  Other points to be the reference: after a restart, those of the first mesh.
    threads    The most threads to use; 0 leaves it to OpenMP. The results do not depend on it.

    A failure raises Error, and leaves the mover as it was.
    """

    _handle: int | None = None

    def __init__(self, points: ArrayLike, cells: ByShape, job: str | Mapping[str, Any] = "{}", *,
                 tags: ArrayLike | None = None, groups: Mapping[Any, ByShape] | None = None,
                 periodic: list[ArrayLike] | None = None,
                 reference: ArrayLike | None = None, threads: int = 0) -> None:
        self._lock = threading.RLock()
        self._handle = _library.mma_create()
        if not self._handle:
            raise Error("out of memory", 1)
        self._call("set_threads", threads)
        self._call("set_job", _job_text(job))
        x = _reals(points, "points")
        self._call("set_points", x, *x.shape)
        self._shape = x.shape
        self._mixed = isinstance(cells, Mapping)
        dimension = self._add_cells(_by_shape(cells, x.shape[1], "cells"), tags)
        self._add_groups(groups or {}, dimension - 1)
        for side in periodic or []:
            pairs = _indices(side, "periodic")
            if pairs.shape[1] != 2:
                raise Error("periodic: give a list of arrays, each of pairs by 2")
            self._call("add_periodic", pairs, len(pairs))
        if reference is not None:
            x = _reals(reference, "reference")
            self._call("set_reference", x, *x.shape)

    def _call(self, name: str, *arguments: object) -> None:
        plain = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
        with self._lock:
            if not self._handle:
                raise Error("the mover is closed")
            status = getattr(_library, "mma_" + name)(self._handle, *plain)
            if status != 0:
                raise Error(_library.mma_error(self._handle).decode(errors="replace"), status)

    def _add_cells(self, cells: dict[str, Indices], tags: ArrayLike | None) -> int:
        dimensions = {_DIMENSION[shape] for shape in cells}
        if len(dimensions) != 1:
            raise Error("cells: give cells of one dimension, and the other elements in `groups`")
        count = sum(len(block) for block in cells.values())
        region = np.zeros((count, 1), np.int32) if tags is None else _indices(tags, "tags")
        if region.shape != (count, 1):
            raise Error(f"tags: there are {region.size}, for {count} cells")
        for shape, block in cells.items():
            self._call("add_elements", SHAPES.index(shape), block, *block.shape, region)
            region = region[len(block):]
        self._cell_shapes = list(cells)
        self._cells_before = self._cells_now = count
        return dimensions.pop()

    def _add_groups(self, groups: Mapping[Any, ByShape], dimension: int) -> None:
        spare = max([0, *(key for key in groups if not isinstance(key, str))])
        for key, elements in groups.items():
            what = f"group {key!r}"
            spare += isinstance(key, str)
            tag = _indices([spare if isinstance(key, str) else key], what).item()
            for shape, block in _by_shape(elements, dimension, what).items():
                if _DIMENSION[shape] > dimension:
                    raise Error(f"{what}: give elements below the cells; `tags` is for regions")
                self._call("add_elements", SHAPES.index(shape), block, *block.shape,
                           np.full(len(block), tag, np.int32))
                if isinstance(key, str):
                    self._call("name_group", _DIMENSION[shape], tag, _text(key, what))

    def _count(self, shape: str) -> tuple[int, int]:
        count, nodes = ctypes.c_int64(), ctypes.c_int()
        self._call("count_elements", SHAPES.index(shape), ctypes.byref(count), ctypes.byref(nodes))
        return count.value, nodes.value

    def _read_cells(self, shape: str) -> tuple[Indices, Indices]:
        cells = np.empty(self._count(shape), np.int32)
        tags = np.empty(len(cells), np.int32)
        self._call("get_elements", SHAPES.index(shape), cells, *cells.shape, tags)
        return cells, tags

    def _on_cells(self, rows: int, cells: int, stated: bool | None) -> bool:
        return rows == cells != self._shape[0] if stated is None else stated

    def set_field(self, name: str, values: ArrayLike, on_cells: bool | None = None) -> None:
        """Gives the next `adapt` a field. It is at the vertices, unless `on_cells` or the number of
        its rows says otherwise. A row is a number, a vector, a matrix, or a symmetric matrix as
        m11 m12 m22 (m13 m23 m33)."""
        rows = _reals(values, name)
        site = self._on_cells(len(rows), self._cells_now, on_cells)
        self._call("set_field", _text(name, "a name"), int(site), rows, *rows.shape)

    def adapt(self, /, **fields: ArrayLike) -> Reals:
        """Moves the vertices, with each field by its name, and returns the new points."""
        with self._lock:
            for name, values in fields.items():
                self.set_field(name, values)
            self._call("adapt")
            self._cells_before = self._cells_now
            self._cells_now = sum(self._count(shape)[0] for shape in self._cell_shapes)
            return self.points

    def transfer(self, values: ArrayLike, name: str = "", on_cells: bool | None = None) -> Reals:
        """Carries a field from the mesh before the last `adapt` to the one after it. The name picks
        among the job's `fields.rules`."""
        rows = _reals(values, "the field")
        site = self._on_cells(len(rows), self._cells_before, on_cells)
        carried = np.empty((self._cells_now if site else self._shape[0], rows.shape[1]))
        self._call("transfer", _text(name, "a name"), int(site), rows, len(rows),
                   carried, *carried.shape)
        return carried.reshape(len(carried), *np.shape(values)[1:])

    @property
    def points(self) -> Reals:
        """A copy of the present points."""
        points = np.empty(self._shape)
        self._call("get_points", points, *points.shape)
        return points

    @property
    def cells(self) -> Indices | dict[str, Indices]:
        """A copy of the present cells, in the form given."""
        cells = {shape: self._read_cells(shape)[0] for shape in self._cell_shapes}
        return cells if self._mixed else cells[self._cell_shapes[0]]

    @property
    def tags(self) -> Indices:
        """The region of each present cell."""
        return np.concatenate([self._read_cells(shape)[1] for shape in self._cell_shapes])

    @property
    def report(self) -> dict[str, Any]:
        """The report of the last `adapt`, with its warnings, as the command writes it."""
        text = ctypes.c_char_p()
        with self._lock:
            self._call("report", ctypes.byref(text))
            return dict(json.loads(text.value or b""))

    def close(self) -> None:
        """Releases the mover's memory now, and not when it is collected."""
        with self._lock:
            _library.mma_destroy(self._handle)
            self._handle = None

    def __enter__(self) -> Mover:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if _library is not None:  # It may be gone when Python exits.
            self.close()

    def __reduce__(self) -> str:
        raise TypeError("a Mover cannot be copied or pickled; keep its points, and its first ones")
