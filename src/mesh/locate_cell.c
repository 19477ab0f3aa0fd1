#include "mesh/locate_cell.h"

/* Where the point's projection falls within the simplex, that is the nearest point. */
INLINE bool projects_inside(int dim, int space, const double *x, const Index *corner,
                            const double *point, double *weight, double *distance) {
    simplex_coordinates(dim, space, x, corner, point, weight);
    bool within = true;
    FOR_SMALL (i, dim + 1) {
        within &= weight[i] >= 0 && weight[i] < INFINITY;
    }
    *distance = 0;
    if (within && dim < space) {
        double foot[3];
        simplex_point(dim, space, x, corner, weight, foot);
        *distance = small_distance(space, point, foot);
    }
    return within;
}

INLINE double segment_nearest(int space, const double *x, const Index *corner, const double *point,
                              double *weight) {
    double distance;
    if (projects_inside(1, space, x, corner, point, weight, &distance)) {
        return distance;
    }
    const bool second = weight[1] > 0;
    weight[0] = !second;
    weight[1] = second;
    return small_distance(space, point, x + (Count)corner[second] * space);
}

INLINE double nearest(int dim, int space, const double *x, const Index *corner, const double *point,
                      double *weight) {
    if (dim == 1) {
        return segment_nearest(space, x, corner, point, weight);
    }
    double plane[4];
    double best;
    if (projects_inside(dim, space, x, corner, point, plane, &best)) {
        COPY(weight, plane, dim + 1);
        return best;
    }
    /* The nearest point lies on a facet that faces the point; of a flat simplex, on any. */
    const bool flat = !isfinite(plane[0]);
    best = INFINITY;
    FOR_SMALL (i, dim + 1) {
        if (!flat && plane[i] >= 0) {
            continue;
        }
        Index facet[3] = {0};
        double on_facet[4] = {0};
        FOR_SMALL (j, dim) {
            facet[j] = corner[j + (j >= i)];
        }
        const double distance = dim == 2 ? segment_nearest(space, x, facet, point, on_facet)
                                         : simplex_nearest(2, space, x, facet, point, on_facet);
        if (!(distance >= best)) {
            best = distance;
            FOR_SMALL (j, dim + 1) {
                weight[j] = j == i ? 0 : on_facet[j - (j > i)];
            }
        }
    }
    return best;
}

double simplex_nearest(int dim, int space, const double *x, const Index *corner,
                       const double *point, double *weight) {
    if (dim == 0) {
        weight[0] = 1;
        return small_distance(space, point, x + (Count)corner[0] * space);
    }
    const Mesh shape = {.dim = dim, .space = space};
    double distance = 0;
#define CALL(d, s) distance = nearest(d, s, x, corner, point, weight)
    MESH_SPECIALISE(&shape, CALL);
#undef CALL
    return distance;
}
