#include "mesh/whole_map.h"

#include "base/parallel.h"
#include "mesh/locate_cell.h"

enum { MAX_NEWTON_STEPS = 24 };

/* In reference lengths. Newton's method leaves about the square of its last step. A point that it
 * puts `FAR` outside is not followed further, since the map need not be one to one there. */
static const double LAST_STEP = 1e-7;
static const double FAR = 0.75;

/* Runs CALL(shape, space) with the two as constants, for cells of two or three dimensions. */
#define SHAPE_SPECIALISE(shape, space, CALL)                                                       \
    do {                                                                                           \
        switch ((space) == 2 ? -(int)(shape) : (int)(shape)) {                                     \
        case -SHAPE_TRIANGLE:                                                                      \
            CALL(SHAPE_TRIANGLE, 2);                                                               \
            break;                                                                                 \
        case SHAPE_TRIANGLE:                                                                       \
            CALL(SHAPE_TRIANGLE, 3);                                                               \
            break;                                                                                 \
        case -SHAPE_QUADRILATERAL:                                                                 \
            CALL(SHAPE_QUADRILATERAL, 2);                                                          \
            break;                                                                                 \
        case SHAPE_QUADRILATERAL:                                                                  \
            CALL(SHAPE_QUADRILATERAL, 3);                                                          \
            break;                                                                                 \
        case SHAPE_TETRAHEDRON:                                                                    \
            CALL(SHAPE_TETRAHEDRON, 3);                                                            \
            break;                                                                                 \
        case SHAPE_PYRAMID:                                                                        \
            CALL(SHAPE_PYRAMID, 3);                                                                \
            break;                                                                                 \
        case SHAPE_PRISM:                                                                          \
            CALL(SHAPE_PRISM, 3);                                                                  \
            break;                                                                                 \
        default:                                                                                   \
            CALL(SHAPE_HEXAHEDRON, 3);                                                             \
            break;                                                                                 \
        }                                                                                          \
    } while (0)

#define FOR_CORNERS(i, shape)                                                                      \
    _Pragma("GCC unroll 8") for (int i = 1; i < shape_corners(shape); i++) // NOLINT

/* The corners less the first, which keeps the digits of a small cell far from the origin. */
typedef struct {
    double at[MAX_CORNERS][3];
} Offsets;

INLINE void gather_offsets(Shape shape, int space, const double *x, const Index *corner,
                           Offsets *offsets) {
    FOR_CORNERS(i, shape) {
        FOR_SMALL (k, space) {
            offsets->at[i][k] = x[(Count)corner[i] * space + k] - x[(Count)corner[0] * space + k];
        }
    }
}

/* On a surface the third column is the normal, as long as the area that the first two span. */
INLINE Matrix jacobian_of(Shape shape, int space, const Offsets *offsets, const CornerBasis *b) {
    Matrix j = {{{0}}};
    FOR_CORNERS(i, shape) {
        FOR_SMALL (k, space) {
            FOR_SMALL (axis, shape_dim(shape)) {
                j.at[k][axis] += offsets->at[i][k] * b->slope[i][axis];
            }
        }
    }
    if (shape_dim(shape) < space) {
        FOR_SMALL (k, 3) {
            j.at[k][2] = COFACTOR(3, j.at, k, 2);
        }
    }
    return j;
}

void reference_of_weights(Shape shape, const double *weight, double r[3]) {
    const ShapeTable *table = shape_table(shape);
    ZERO(r, 3);
    for (int i = 1; i < shape_corners(shape); i++) {
        FOR_SMALL (k, 3) {
            r[k] += weight[i] * table->reference[i][k];
        }
    }
}

INLINE Matrix inverse_jacobian(Shape shape, int space, const double *x, const Index *corner,
                               const CornerBasis *basis) {
    Offsets offsets;
    gather_offsets(shape, space, x, corner, &offsets);
    const Matrix jacobian = jacobian_of(shape, space, &offsets, basis);
    return matrix_inverse(space, &jacobian);
}

Matrix cell_inverse_jacobian(Shape shape, int space, const double *x, const Index *corner,
                             const CornerBasis *basis) {
    Matrix inverse;
#define CALL(s, n) inverse = inverse_jacobian(s, n, x, corner, basis)
    SHAPE_SPECIALISE(shape, space, CALL);
#undef CALL
    return inverse;
}

/* In the order of the shape's facets. Returns the least. */
INLINE double facet_depths(Shape shape, const double r[3], double *depth) {
    const double x = r[0], y = r[1], z = r[2];
    const double depths[SHAPE_COUNT][MAX_FACETS] = {
        [SHAPE_TRIANGLE] = {y, 1 - x - y, x},
        [SHAPE_TETRAHEDRON] = {z, y, x, 1 - x - y - z},
        [SHAPE_QUADRILATERAL] = {y, 1 - x, 1 - y, x},
        [SHAPE_PYRAMID] = {y, x, 1 - x - z, 1 - y - z, z},
        [SHAPE_PRISM] = {z, 1 - z, y, x, 1 - x - y},
        [SHAPE_HEXAHEDRON] = {z, y, x, 1 - x, 1 - y, 1 - z}};
    double least = 0;
#pragma GCC unroll 6
    for (int f = 0; f < MAX_FACETS; f++) {
        depth[f] = depths[shape][f];
        least = real_min(least, depth[f]);
    }
    return least;
}

INLINE void invert(Shape shape, int space, const double *x, const Index *corner,
                   const double *point, Preimage *out) {
    const int dim = shape_dim(shape);
    double r[3];
    reference_centre(shape, r);
    Offsets offsets;
    CornerBasis basis;
    gather_offsets(shape, space, x, corner, &offsets);
    out->exact = false;
    for (int step = 0; step < MAX_NEWTON_STEPS; step++) {
        corner_basis(shape, r, &basis);
        const Matrix jacobian = jacobian_of(shape, space, &offsets, &basis);
        const Matrix inverse = matrix_inverse(space, &jacobian);
        double miss[3] = {0};
        FOR_SMALL (k, space) {
            miss[k] = point[k] - x[(Count)corner[0] * space + k];
            FOR_CORNERS(i, shape) {
                miss[k] -= basis.value[i] * offsets.at[i][k];
            }
        }
        double change[3] = {0};
        FOR_SMALL (j, dim) {
            change[j] = small_dot(space, inverse.at[j], miss);
            r[j] += change[j];
        }
        out->exact = shape <= SHAPE_TETRAHEDRON
                         ? isfinite(r[0])
                         : small_dot(dim, change, change) < LAST_STEP * LAST_STEP;
        /* A thin cell's warp can throw the first estimate far along its short axis. */
        const double allowed = step == 0 ? INFINITY : FAR;
        const double least = facet_depths(shape, r, out->depth);
        if (out->exact || !(least >= -allowed)) {
            break;
        }
        FOR_SMALL (j, dim) {
            r[j] = real_min(real_max(r[j], -FAR), 1 + FAR);
        }
    }
    corner_basis(shape, r, &basis);
    COPY(out->weight, basis.value, shape_corners(shape));
}

void cell_preimage(Shape shape, int space, const double *x, const Index *corner,
                   const double *point, Preimage *preimage) {
#define CALL(s, n) invert(s, n, x, corner, point, preimage)
    SHAPE_SPECIALISE(shape, space, CALL);
#undef CALL
}

static double distance_at(int count, int space, const double *x, const Index *corner,
                          const double *weight, const double *point) {
    double foot[3] = {0};
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < space; k++) {
            foot[k] += weight[i] * x[(Count)corner[i] * space + k];
        }
    }
    return small_distance(space, point, foot);
}

double cell_nearest(Shape shape, int space, const double *x, const Index *corner,
                    const double *point, double *weight) {
    if (shape <= SHAPE_TETRAHEDRON) {
        return simplex_nearest((int)shape, space, x, corner, point, weight);
    }
    const ShapeTable *table = shape_table(shape);
    const int count = shape_corners(shape);
    Preimage at;
    cell_preimage(shape, space, x, corner, point, &at);
    bool within = at.exact;
    for (int f = 0; f < table->facet_count; f++) {
        within = within && at.depth[f] >= 0;
    }
    if (within) {
        for (int i = 0; i < count; i++) {
            weight[i] = real_max(at.weight[i], 0);
        }
        return shape_dim(shape) == space ? 0 : distance_at(count, space, x, corner, weight, point);
    }
    /* The nearest point lies on a facet that faces the point. */
    double best = INFINITY;
    for (int f = 0; f < table->facet_count; f++) {
        if (at.exact && at.depth[f] >= 0) {
            continue;
        }
        const ShapeFacet *facet = &table->facets[f];
        Index vertex[4] = {0};
        double on_facet[4] = {0};
        for (int j = 0; j < shape_corners(facet->shape); j++) {
            vertex[j] = corner[facet->corner[j]];
        }
        const double distance = cell_nearest(facet->shape, space, x, vertex, point, on_facet);
        if (!(distance >= best)) {
            best = distance;
            ZERO(weight, count);
            for (int j = 0; j < shape_corners(facet->shape); j++) {
                weight[facet->corner[j]] = on_facet[j];
            }
        }
    }
    return best;
}

void whole_point(const Mesh *mesh, const double *x, Count cell, const double *weight,
                 double *point) {
    const Index *corner = whole_corners(mesh, cell);
    const int count = shape_corners(whole_shape(mesh, cell));
    for (int k = 0; k < mesh->space; k++) {
        point[k] = 0;
        for (int i = 0; i < count; i++) {
            point[k] += weight[i] * x[(Count)corner[i] * mesh->space + k];
        }
    }
}

void whole_centroid(const Mesh *mesh, const double *x, Count cell, double *point) {
    const int count = shape_corners(whole_shape(mesh, cell));
    double weight[MAX_CORNERS] = {0};
    const double measure = count > mesh->dim + 1 ? whole_masses(mesh, x, cell, weight) : 0;
    bool positive = true;
    for (int i = 0; i < count; i++) {
        positive = positive && weight[i] > 0;
    }
    for (int i = 0; i < count; i++) {
        weight[i] = positive ? weight[i] / measure : 1.0 / count;
    }
    whole_point(mesh, x, cell, weight, point);
}

double *whole_centroids(const Mesh *mesh, const double *x) {
    const Count count = whole_count(mesh);
    double *centroids = NEW(double, count * mesh->space);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < count; cell++) {
        whole_centroid(mesh, x, cell, centroids + cell * mesh->space);
    }
    return centroids;
}

/* The rule is exact in a bulk mesh. */
INLINE double integrate(Shape shape, int space, const ElementRule *rule, const double *x,
                        const Index *corner, double *mass) {
    const int dim = shape_dim(shape), count = shape_corners(shape);
    double nodes[3 * MAX_CORNERS];
    element_gather(space, count, corner, x, nodes);
    double sum = 0;
    for (Count q = 0; q < rule->count; q++) {
        const Matrix j =
            element_jacobian(dim, space, count, rule->gradients + q * count * dim, nodes);
        const double part = rule->weights[q] * jacobian_measure(dim, space, &j);
        sum += part;
        for (int i = 0; mass && i < count; i++) {
            mass[i] += part * rule->values[q * count + i];
        }
    }
    return sum;
}

double whole_masses(const Mesh *mesh, const double *x, Count cell, double *mass) {
    const Shape shape = whole_shape(mesh, cell);
    const Index *corner = whole_corners(mesh, cell);
    double measure = 0;
    if (shape <= SHAPE_TETRAHEDRON) {
#define CALL(dim, space) measure = simplex_measure(dim, space, x, corner)
        MESH_SPECIALISE(mesh, CALL);
#undef CALL
        for (int i = 0; mass && i <= mesh->dim; i++) {
            mass[i] = measure / (mesh->dim + 1);
        }
        return measure;
    }
    if (mass) {
        ZERO(mass, shape_corners(shape));
    }
#define CALL(s, n) measure = integrate(s, n, &mesh->whole->kind[s].rule, x, corner, mass)
    SHAPE_SPECIALISE(shape, mesh->space, CALL);
#undef CALL
    return measure;
}
