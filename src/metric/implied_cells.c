/* N from the reference's cells. A vertex takes the mean of N^-1 over its cells, and the logarithm
 * of that is smoothed once. */
#include "metric/blocks.h"
#include "metric/implied.h"
#include "metric/star_sum.h"

#include <stdlib.h>

static int star_size(const Mesh *mesh, Count v) {
    return mesh->star_start[v + 1] - mesh->star_start[v];
}

/* Round a vertex of a curve or surface only the tangent space counts. The other directions get the
 * mean, so that the tangent space may turn. */
INLINE void take_logarithms(int dim, int space, const Mesh *mesh, Count begin, Count end,
                            double *m) {
    const Rows rows = {dim, space, mesh->vertex_count};
    for (Count block = begin; block < end; block++) {
        Lanes s[6];
        block_load(space, &rows, m, block, s);
        LaneEigen eigen = lanes_eigen(space, s);
        Lanes cells;
        FOR_LANES (lane) {
            cells[lane] = star_size(mesh, count_min(block * LANES + lane, mesh->vertex_count - 1));
        }
        const Lanes floor = lanes_max(DBL_EPSILON * lanes_greatest(space, eigen.value),
                                      lanes_all(DBL_MIN / DBL_EPSILON));
        LaneMask tangent[3];
        FOR_SMALL (k, space) {
            LaneMask above = {0}; /* A true comparison is -1. */
            for (int j = 0; dim < space && j < space; j++) {
                above -= j < k ? eigen.value[j] >= eigen.value[k] : eigen.value[j] > eigen.value[k];
            }
            tangent[k] = above < dim;
        }
        Lanes mean = lanes_all(0);
        FOR_SMALL (k, space) {
            eigen.value[k] = lanes_log(lanes_max(eigen.value[k], floor) / cells) / 2;
            mean += lanes_where(tangent[k], eigen.value[k] / (double)dim);
        }
        FOR_SMALL (k, space) {
            eigen.value[k] = lanes_select(tangent[k], eigen.value[k], mean);
        }
        lanes_eigen_compose(space, &eigen, s);
        block_store(space, &rows, s, block, m);
    }
}

DISPATCHED static void logarithms_of_chunk(const Mesh *mesh, Count begin, Count end, double *m) {
#define CALL(dim, space) take_logarithms(dim, space, mesh, begin, end, m)
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
}

static void from_positions(const Mesh *mesh, const double *xi, double *logarithm) {
    star_sum_shapes(mesh, xi, logarithm);
    const Chunks chunks = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        logarithms_of_chunk(mesh, block_begin(chunks, c), block_begin(chunks, c + 1), logarithm);
    }
}

static void from_regular_cells(const Mesh *mesh, const double *edge, double *logarithm) {
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double sum = 0;
        for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
            sum += edge[mesh->star[s]];
        }
        sym_set_scalar(mesh->space, log(sum / star_size(mesh, v)),
                       logarithm + v * sym_size(mesh->space));
    }
}

/* The mean over each vertex and its neighbours, with the sizes scaled to a geometric mean of one.
 */
static void smooth(const Mesh *mesh, const double *rough, double *logarithm) {
    const int width = sym_size(mesh->space);
    double level = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        level += sym_trace(mesh->space, rough + v * width);
    }
    level /= (double)(mesh->vertex_count * mesh->space);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double *mean = logarithm + v * width;
        const double share = 1.0 / (mesh->ring_start[v + 1] - mesh->ring_start[v]);
        sym_set_scalar(mesh->space, -level, mean);
        for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            for (int k = 0; k < width; k++) {
                mean[k] += share * rough[(Count)mesh->ring[r] * width + k];
            }
        }
    }
}

/* The rotation R for which the sum of |R from - to|^2 over a vertex's edges is least, up to the
 * signs of its axes: with K the sum of to from', it takes each eigenvector v of K'K to K v. */
static Matrix best_rotation(const Mesh *mesh, const double *from, const double *to, Count v) {
    const int space = mesh->space;
    Matrix k = {{{0}}};
    for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
        const Count other = mesh->ring[r];
        for (int i = 0; i < space * space; i++) {
            k.at[i / space][i % space] +=
                (to[other * space + i / space] - to[v * space + i / space]) *
                (from[other * space + i % space] - from[v * space + i % space]);
        }
    }
    const Matrix transpose = matrix_transpose(&k);
    double gram[6] = {0};
    sym_set_scalar(space, 1, gram);
    sym_congruence(space, space, &transpose, gram, gram);
    const Eigen right = eigen_of(space, gram);
    double left[3][3] = {{0}};
    Matrix rotation = {{{0}}};
    for (int a = 0; a < space; a++) {
        if (a == 2) {
            small_cross(left[0], left[1], left[2]);
        } else if (a == 1 && space == 2) {
            left[1][0] = -left[0][1];
            left[1][1] = left[0][0];
        } else {
            for (int i = 0; i < space; i++) {
                left[a][i] = small_dot(space, k.at[i], right.vector[a]);
            }
            const double along = a == 1 ? small_dot(space, left[1], left[0]) : 0;
            for (int i = 0; i < space; i++) {
                left[a][i] -= along * left[0][i];
            }
        }
        const double length = sqrt(small_dot(space, left[a], left[a]));
        if (!(length > 0)) {
            return (Matrix){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        }
        for (int i = 0; i < space; i++) {
            left[a][i] /= length;
            for (int j = 0; j < space; j++) {
                rotation.at[i][j] += left[a][i] * right.vector[a][j];
            }
        }
    }
    return rotation;
}

/* A reference on another domain has its cells turned against the mesh's. */
static void turn_onto_mesh(const MetricReference *reference, double *logarithm) {
    const Mesh *mesh = reference->mesh;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const Matrix rotation = best_rotation(mesh, reference->xi, reference->x, v);
        double *own = logarithm + v * sym_size(mesh->space);
        sym_congruence(mesh->space, mesh->space, &rotation, own, own);
    }
}

/* The sites are a coarse mesh's, whose moves the reference's cells will follow. */
static double *restricted(const MetricReference *reference, const Sites *sites, double *fine) {
    const Count count = sites->mesh->vertex_count;
    const int width = sym_size(sites->mesh->space);
    Field *field = field_create(
        &(FieldData){reference->mesh, reference->frame, sites->frame, width, false, fine});
    free(fine);
    Pool pool = {0};
    double *coarse = NEW(double, count *width);
    field_sample(field, count, sites->x, field_hints(field, sites->mesh, &pool), coarse);
    field_free(field);
    pool_free(&pool);
    return coarse;
}

double *implied_logarithm(const MetricReference *reference, const Sites *sites) {
    const Mesh *mesh = reference->mesh;
    const Count length = mesh->vertex_count * sym_size(mesh->space);
    double *rough = NEW(double, length);
    double *logarithm = NEW(double, length);
    if (reference->xi) {
        from_positions(mesh, reference->xi, rough);
    } else {
        from_regular_cells(mesh, reference->edge, rough);
    }
    smooth(mesh, rough, logarithm);
    free(rough);
    if (reference->xi && reference->x && mesh->dim > 1) {
        turn_onto_mesh(reference, logarithm);
    }
    return mesh == sites->mesh ? logarithm : restricted(reference, sites, logarithm);
}
