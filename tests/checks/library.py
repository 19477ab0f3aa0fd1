"""The Python module, as library.sh runs it."""

import copy
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import mmadapt

N = 10
HESSIAN = {"metric": {"type": "hessian", "u": {"name": "u"}}}
GRID = np.arange((N + 1) ** 2).reshape(N + 1, N + 1)
POINTS = np.column_stack([GRID.ravel() % (N + 1), GRID.ravel() // (N + 1)]) / N
QUADS = GRID[:-1, :-1].reshape(-1, 1) + [0, 1, N + 2, N + 1]
TRIANGLES = QUADS[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def front(points, place=0.5):
    return np.tanh(12 * (points[:, 0] + 0.3 * points[:, 1] - place))


def side(vertices):
    return np.column_stack([vertices[:-1], vertices[1:]])


def follow(mover, steps=3):
    for step in range(steps):
        points = mover.adapt(u=front(mover.points, 0.4 + 0.05 * step))
    return points


class Module(unittest.TestCase):
    def refuses(self, status, words, call, *arguments, **keys):
        with self.assertRaisesRegex(mmadapt.Error, words) as caught:
            call(*arguments, **keys)
        self.assertEqual(caught.exception.status, status)

    def test_a_call_adapts_and_carries_fields_of_any_shape(self):
        mover = mmadapt.Mover(POINTS, TRIANGLES, HESSIAN)
        points = mover.adapt(u=front(POINTS))
        self.assertGreater(np.abs(points - POINTS).max(), 0.05)
        self.assertEqual(mover.report["after"]["inverted"], 0)
        self.assertLess(mover.report["after"]["q_eq"]["rms"], mover.report["before"]["q_eq"]["rms"])
        assert_allclose(mover.transfer(POINTS[:, 0]), points[:, 0], atol=1e-14)
        assert_allclose(mover.transfer(POINTS.reshape(-1, 1, 2))[:, 0], points, atol=1e-14)
        assert_allclose(mover.transfer(np.full(len(TRIANGLES), 2.5)), np.full(len(TRIANGLES), 2.5))
        assert_array_equal(mover.cells, TRIANGLES)

    def test_the_form_of_the_arguments_does_not_matter(self):
        plain = follow(mmadapt.Mover(POINTS, TRIANGLES, HESSIAN))
        text = "metric: {type: hessian, u: {name: u}}"
        for points, cells in ((POINTS.tolist(), TRIANGLES.tolist()),
                              (np.asfortranarray(POINTS), {"triangle": TRIANGLES.astype(">u2")})):
            assert_array_equal(follow(mmadapt.Mover(points, cells, text, threads=3)), plain)

    def test_groups_and_tags_hold_their_places(self):
        job = {**HESSIAN, "boundary": {"rules": [{"group": ["floor", 7], "mode": "fixed"}]}}
        tags = (POINTS[TRIANGLES, 0].mean(axis=1) > 0.5).astype(int)
        mover = mmadapt.Mover(POINTS, TRIANGLES, job, tags=tags,
                              groups={"floor": side(GRID[0]), 7: side(GRID[:, 0])})
        points = follow(mover)
        for held in GRID[0], GRID[:, 0]:
            assert_array_equal(points[held], POINTS[held])
        assert_allclose(points[GRID[:, N // 2], 0], 0.5)
        self.assertGreater(np.abs(points - POINTS)[GRID[-1]].max(), 0.01)
        assert_array_equal(mover.tags, tags)

    def test_periodic_sides_move_together(self):
        pairs = np.column_stack([GRID[0], GRID[-1]])
        points = follow(mmadapt.Mover(POINTS, TRIANGLES, HESSIAN, periodic=[pairs]))
        assert_allclose(points[GRID[0], 0], points[GRID[-1], 0], atol=1e-14)
        self.assertGreater(np.abs(points - POINTS)[GRID[0]].max(), 0.01)

    def test_cells_may_be_mixed(self):
        cells = {"quadrilateral": QUADS[50:], "triangle": TRIANGLES[:100]}
        mover = mmadapt.Mover(POINTS, cells, HESSIAN)
        self.assertGreater(np.abs(follow(mover) - POINTS).max(), 0.05)
        assert_array_equal(mover.cells["quadrilateral"], QUADS[50:])
        self.assertEqual(mover.transfer(np.ones(150)).shape, (150,))

    def test_free_cells_are_read_back_and_carry_their_data(self):
        mover = mmadapt.Mover(POINTS, TRIANGLES, {**HESSIAN, "connectivity": "free"})
        x = POINTS[:, 0]
        for step in range(3):
            points = mover.adapt(u=front(mover.points, 0.4 + 0.05 * step))
            x = mover.transfer(x)
            assert_allclose(mover.transfer(np.full(len(TRIANGLES), 2.5)), 2.5)
        assert_allclose(x, points[:, 0], atol=1e-13)
        self.assertFalse(np.array_equal(mover.cells, TRIANGLES))
        areas = np.linalg.det(np.diff(points[mover.cells], axis=1)) / 2
        self.assertGreater(areas.min(), 0)
        self.assertAlmostEqual(areas.sum(), 1)

    def test_a_failure_leaves_the_mover_usable(self):
        mover = mmadapt.Mover(POINTS, TRIANGLES, HESSIAN)
        self.refuses(2, "none has been given", mover.adapt)
        self.refuses(2, "5 rows", mover.adapt, u=np.ones(5))
        self.refuses(2, "real numbers", mover.adapt, u=1j * front(POINTS))
        self.refuses(3, "not finite", mover.adapt, u=np.nan * front(POINTS))
        assert_array_equal(follow(mover), follow(mmadapt.Mover(POINTS, TRIANGLES, HESSIAN)))
        self.assertRaises(TypeError, copy.copy, mover)
        mover.close()
        self.refuses(2, "closed", mover.adapt)

    def test_a_bad_mesh_or_job_is_refused(self):
        self.refuses(3, "vertex 121", mmadapt.Mover, POINTS, TRIANGLES + 1)
        self.refuses(3, "32 bits", mmadapt.Mover, POINTS, TRIANGLES + 2**32)
        self.refuses(2, "integers", mmadapt.Mover, POINTS, TRIANGLES * 1.0)
        self.refuses(2, "is no shape", mmadapt.Mover, POINTS, {"polygon": QUADS})
        self.refuses(2, "metrik", mmadapt.Mover, POINTS, TRIANGLES, {"metrik": 1})
        self.refuses(2, "threads", mmadapt.Mover, POINTS, TRIANGLES, threads=-1)

    def test_movers_work_side_by_side(self):
        movers = [mmadapt.Mover(POINTS, TRIANGLES, HESSIAN) for _ in range(2)]
        with ThreadPoolExecutor(2) as pool:
            for points in list(pool.map(follow, movers)):
                assert_array_equal(points, follow(mmadapt.Mover(POINTS, TRIANGLES, HESSIAN)))


if __name__ == "__main__":
    unittest.main()
