/* The search for the greatest error on one cell. */
#include "quality/cell_error.h"

#include "element/cube.h"
#include "mesh/whole_map.h"

enum { LATTICE_POINTS = EXPR_BATCH * LANES, ZOOMS = 4 };

/* The points of the finest lattice that fits a probe, [point][corner]. Returns their number. */
static Count lattice(int dim, double (*lambda)[4]) {
    const int steps = dim == 1 ? 64 : dim == 2 ? 8 : 6;
    Count count = 0;
    for (int k = 0; k <= (dim > 2 ? steps : 0); k++) {
        for (int j = 0; j <= (dim > 1 ? steps - k : 0); j++) {
            for (int i = 0; i <= steps - k - j; i++) {
                const int place[4] = {steps - i - j - k, i, j, k};
                for (int corner = 0; corner < 4; corner++) {
                    lambda[count][corner] = (double)place[corner] / steps;
                }
                count++;
            }
        }
    }
    return count;
}

/* The same on the cube of element/cube.h, for the other shapes. */
static Count cube_lattice(int dim, double (*t)[4]) {
    const int side = dim == 2 ? 11 : 5, count = side * side * (dim == 2 ? 1 : side);
    for (int p = 0; p < count; p++) {
        for (int axis = 0, rest = p; axis < 4; axis++, rest /= side) {
            t[p][axis] = (double)(rest % side) / (side - 1);
        }
    }
    return count;
}

/* The interpolant at a point of either lattice: x, kappa and u. */
static Knot blend(const Interpolant *interpolant, Count cell, const double *place) {
    const Index *corners = whole_corners(interpolant->mesh, cell);
    const Shape shape = whole_shape(interpolant->mesh, cell);
    const double *lambda = place;
    CornerBasis basis;
    if (shape > SHAPE_TETRAHEDRON) {
        double r[3];
        cube_to_reference(shape, place, r);
        corner_basis(shape, r, &basis);
        lambda = basis.value;
    }
    const Knot *origin = &interpolant->knots[corners[0]];
    Knot point = *origin;
    for (int i = 1; i < shape_corners(shape); i++) {
        const Knot *knot = &interpolant->knots[corners[i]];
        for (int k = 0; k < 3; k++) {
            point.x[k] += lambda[i] * (knot->x[k] - origin->x[k]);
        }
        point.kappa += lambda[i] * (knot->kappa - origin->kappa);
        point.u += lambda[i] * (knot->u - origin->u);
    }
    return point;
}

/* The greatest finite |e| at the points, and which has it. */
static double highest(const Interpolant *interpolant, Count cell, double (*lambda)[4], Count count,
                      Count *best) {
    const Count width = (count + LANES - 1) / LANES;
    Probe probe;
    double linear[LATTICE_POINTS] = {0};
    for (Count p = 0; p < width * LANES; p++) {
        const Knot point = blend(interpolant, cell, lambda[count_min(p, count - 1)]);
        for (int k = 0; k < 3; k++) {
            probe.batch.in[k][p / LANES][p % LANES] = point.x[k];
        }
        probe.batch.in[EXPR_KAPPA][p / LANES][p % LANES] = point.kappa;
        probe.near[p / LANES][p % LANES] =
            p < LANES ? whole_corners(interpolant->mesh, cell)[0] : -1;
        linear[p] = point.u;
    }
    interpolant_probe(interpolant, 0, width, &probe);
    double peak = 0;
    *best = 0;
    for (Count p = 0; p < count; p++) {
        const double error = fabs(probe.batch.out[0][p / LANES][p % LANES] - linear[p]);
        if (error > peak && isfinite(error)) {
            peak = error;
            *best = p;
        }
    }
    return peak;
}

double cell_error_peak(const Interpolant *interpolant, Index cell) {
    const int dim = interpolant->mesh->dim;
    const bool simplex = whole_shape(interpolant->mesh, cell) <= SHAPE_TETRAHEDRON;
    double lambda[LATTICE_POINTS][4];
    const Count count = simplex ? lattice(dim, lambda) : cube_lattice(dim, lambda);
    double peak = 0;
    for (int zoom = 0; zoom < ZOOMS; zoom++) {
        /* Halving the lattice towards its best point keeps that point, and stays in the cell. */
        Count best;
        peak = highest(interpolant, cell, lambda, count, &best);
        for (Count p = 0; p < count; p++) {
            for (int i = 0; i <= dim; i++) {
                lambda[p][i] = 0.5 * (lambda[p][i] + lambda[best][i]);
            }
        }
    }
    return peak;
}
