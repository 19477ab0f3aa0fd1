#include "guard/curved.h"

#include "base/parallel.h"
#include "guard/parts.h"

#include <stdlib.h>

/* Curving may leave a cell this part of its straight form's ratio of determinants, or what the
 * worst cell had if that is less. */
static const double LEAST_RATIO = 0.2;

struct CurvedTest {
    const Curving *curving;
    double least_ratio;
    CurvedShapes shapes; /* Those that smoothing may not make worse. */
};

static Breach blame_corners(Guard *guard, const CurvedMesh *mesh, const uint8_t *cells,
                            Breach breach) {
    const Count n = mesh->cell_count;
    for (Count c = bytes_next(cells, 0, n); c < n; c = bytes_next(cells, c + 1, n)) {
        for (int i = 0; i < shape_corners((Shape)mesh->shape[c]); i++) {
            guard->blame[curved_nodes(mesh, c)[i]] = (uint8_t)breach;
        }
    }
    return bytes_next(cells, 0, n) < n ? breach : BREACH_NONE;
}

static Breach test_shapes(Guard *guard, const CurvedTest *test, const double *x, uint8_t *bad) {
    const CurvedMesh *mesh = test->curving->mesh;
    double *shapes = NEW(double, mesh->cell_count);
    const double rms = curved_shapes(mesh, x, shapes).rms;
    for (Count c = 0; c < mesh->cell_count; c++) {
        bad[c] = shapes[c] > test->shapes.max;
    }
    free(shapes);
    const Breach breach = blame_corners(guard, mesh, bad, BREACH_SHAPE);
    return rms > test->shapes.rms ? BREACH_SHAPE : breach;
}

Breach guard_test_curved(Guard *guard, Positions trial) {
    const CurvedTest *test = guard->curved;
    const CurvedMesh *mesh = test->curving->mesh;
    test->curving->place(test->curving->context, trial);
    uint8_t *bad = NEW(uint8_t, mesh->cell_count);
    curved_folded_cells(mesh, trial.x, bad);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        bad[c] = bad[c] || curved_relative_ratio(mesh, trial.x, c, LEAST_RATIO) < test->least_ratio;
    }
    Breach breach = blame_corners(guard, mesh, bad, BREACH_FOLD);
    if (breach == BREACH_NONE && guard->limits.smoothing) {
        breach = test_shapes(guard, test, trial.x, bad);
    }
    free(bad);
    return breach;
}

Breach guard_admit_curved(Guard *guard, const Curving *curving, Positions accepted,
                          Positions trial) {
    const CurvedMesh *mesh = curving->mesh;
    double least = LEAST_RATIO;
#pragma omp parallel for reduction(min : least) if (mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        least = real_min(least, curved_relative_ratio(mesh, accepted.x, c, LEAST_RATIO));
    }
    CurvedTest test = {curving, .least_ratio = least};
    if (guard->limits.smoothing) {
        test.shapes = curved_shapes(mesh, accepted.x, NULL);
    }
    guard->curved = &test;
    const Breach breach = guard_admit(guard, accepted, trial, true);
    guard->curved = NULL;
    return breach;
}
