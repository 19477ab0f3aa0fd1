#include "mesh/locate_cell.h"

double simplex_nearest(int dim, int space, const double *x, const Index *corner,
                       const double *point, double *weight) {
    double plane[4] = {1, 0, 0, 0};
    if (dim > 0) {
        const Mesh shape = {.dim = dim, .space = space};
#define CALL(d, s) simplex_coordinates(d, s, x, corner, point, plane)
        MESH_SPECIALISE(&shape, CALL);
#undef CALL
    }
    bool flat = false;
    bool within = true;
    for (int i = 0; i <= dim; i++) {
        flat = flat || !isfinite(plane[i]);
        within = within && plane[i] >= 0;
        weight[i] = plane[i];
    }
    if (within && !flat) {
        double foot[3];
        simplex_point(dim, space, x, corner, weight, foot);
        return dim == space ? 0 : small_distance(space, point, foot);
    }
    /* The nearest point lies on a facet that faces the point. */
    double best = INFINITY;
    for (int i = 0; i <= dim; i++) {
        if (!flat && plane[i] >= 0) {
            continue;
        }
        Index facet[3] = {0};
        double on_facet[4] = {0};
        for (int j = 0; j < dim; j++) {
            facet[j] = corner[j + (j >= i)];
        }
        const double distance = simplex_nearest(dim - 1, space, x, facet, point, on_facet);
        if (!(distance >= best)) {
            best = distance;
            for (int j = 0; j <= dim; j++) {
                weight[j] = j == i ? 0 : on_facet[j - (j > i)];
            }
        }
    }
    return best;
}
