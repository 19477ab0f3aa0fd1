"""Solves the heat equation with DOLFINx, on a fixed mesh and on one that follows a hot ring.

Run it on one process with the Python that has DOLFINx 0.5: `make example-dolfinx`. It fails unless
the moving mesh has less error.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI

import mmadapt

N, STEPS, DT = 32, 100, 0.005
JOB = {"metric": {"type": "hessian", "u": {"name": "u"}}}


def ring(x: Any, t: Any, tanh: Any = ufl.tanh) -> Any:
    """The exact solution: a front that spreads from the origin."""
    return tanh(30 * (x[0] ** 2 + x[1] ** 2 - 0.3 - t))


def solve(moving: bool) -> float:
    """Backward Euler. Returns the L2 error at the end."""
    square = mesh.create_unit_square(MPI.COMM_SELF, N, N)
    points = square.geometry.x[:, :2]  # A view: writing to it moves the mesh.
    cells = square.geometry.dofmap.array.reshape(-1, 3)
    space = fem.FunctionSpace(square, ("Lagrange", 1))
    dofs = np.empty(len(points), np.int32)  # The degree of freedom at each point.
    dofs[cells] = space.dofmap.list.array.reshape(-1, 3)

    time = fem.Constant(square, 0.0)
    t = ufl.variable(time)
    exact = ring(ufl.SpatialCoordinate(square), t)
    source = ufl.diff(exact, t) - ufl.div(ufl.grad(exact))
    flux = ufl.dot(ufl.grad(exact), ufl.FacetNormal(square))
    old, u, v = fem.Function(space), ufl.TrialFunction(space), ufl.TestFunction(space)
    dx, ds = (measure(degree=10) for measure in (ufl.dx, ufl.ds))
    problem = LinearProblem(u * v * dx + DT * ufl.dot(ufl.grad(u), ufl.grad(v)) * dx,
                            (old + DT * source) * v * dx + DT * flux * v * ds,
                            petsc_options={"ksp_type": "preonly", "pc_type": "lu"})

    mover = mmadapt.Mover(points, cells, JOB)
    for _ in range(3 if moving else 0):  # Settle on the initial condition.
        points[:] = mover.adapt(u=ring(points.T, 0, np.tanh))
    values = ring(points.T, 0, np.tanh)
    for step in range(1, STEPS + 1):
        if moving:
            points[:] = mover.adapt(u=values)
            values = mover.transfer(values)
        old.x.array[dofs] = values
        time.value = step * DT
        solution = problem.solve()
        values = solution.x.array[dofs]
    return float(np.sqrt(fem.assemble_scalar(fem.form((solution - exact) ** 2 * dx))))


if __name__ == "__main__":
    fixed, moved = solve(moving=False), solve(moving=True)
    print(f"L2 error on {2 * N * N} triangles: {fixed:.2e} fixed, {moved:.2e} moving")
    sys.exit(moved >= fixed)
