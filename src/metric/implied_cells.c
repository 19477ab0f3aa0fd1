/* N from the reference's cells. A vertex takes the mean of N^-1 over its cells, and the logarithm
 * of that is smoothed once. */
#include "metric/blocks.h"
#include "metric/implied.h"
#include "metric/star_sum.h"

#include <assert.h>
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

/* The sum of to from' over a vertex's edges. */
static Matrix edge_moment(const Mesh *mesh, const double *from, const double *to, Count v) {
    const int space = mesh->space;
    Matrix moment = {{{0}}};
    for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
        const Count other = mesh->ring[r];
        for (int i = 0; i < space; i++) {
            for (int j = 0; j < space; j++) {
                moment.at[i][j] += (to[other * space + i] - to[v * space + i]) *
                                   (from[other * space + j] - from[v * space + j]);
            }
        }
    }
    return moment;
}

/* Makes row a of `axes` a unit vector, square to the rows before it, and as near to `wanted` as it
 * can be. The last row follows from the others but for its sign. */
static bool next_axis(int space, int a, const double *wanted, Matrix *axes) {
    double *axis = axes->at[a];
    if (a == space - 1) {
        small_cross(axes->at[0], space == 3 ? axes->at[1] : (double[]){0, 0, 1}, axis);
    } else {
        const double along = a > 0 ? small_dot(3, wanted, axes->at[0]) : 0;
        for (int i = 0; i < space; i++) {
            axis[i] = wanted[i] - along * axes->at[0][i];
        }
    }
    const double length = copysign(sqrt(small_dot(3, axis, axis)), small_dot(3, axis, wanted));
    for (int i = 0; i < space; i++) {
        axis[i] /= length;
    }
    return isnormal(length);
}

/* Turns a tensor by the orthogonal R for which the sum of |R from - to|^2 over the edges is least.
 * With K their moment, R takes each eigenvector v of K'K to the direction of K v. */
static void turn_tensor(int space, const Matrix *moment, double *tensor) {
    assert(space >= 1 && space <= 3);
    const Matrix transpose = matrix_transpose(moment);
    double gram[6] = {1, 0, 1, 0, 0, 1};
    sym_congruence(space, space, &transpose, gram, gram);
    const Eigen eigen = eigen_of(space, gram);
    Matrix from = {{{0}}};
    Matrix to = {{{0}}};
    for (int a = 0; a < space; a++) {
        double image[3] = {0};
        for (int i = 0; i < space; i++) {
            from.at[a][i] = eigen.vector[a][i];
            image[i] = small_dot(space, moment->at[i], eigen.vector[a]);
        }
        if (!next_axis(space, a, image, &to)) {
            return; /* The cells are flat, and any rotation is as good as none. */
        }
    }
    const Matrix back = matrix_transpose(&to);
    sym_congruence(space, space, &from, tensor, tensor);
    sym_congruence(space, space, &back, tensor, tensor);
}

void implied_turn(const Mesh *mesh, const double *from, const double *to, double *logarithm) {
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const Matrix moment = edge_moment(mesh, from, to, v);
        turn_tensor(mesh->space, &moment, logarithm + v * sym_size(mesh->space));
    }
}

/* The sites are a coarse mesh's, whose moves the reference's cells will follow. */
static double *restricted(const MetricReference *reference, const Sites *sites, double *fine) {
    const Count count = sites->mesh->vertex_count;
    const int width = sym_size(sites->mesh->space);
    Field *field = field_create(
        &(FieldData){reference->mesh, reference->frame, sites->frame, width, false, fine, NULL});
    free(fine);
    Pool pool = {0};
    double *coarse = NEW(double, (count * width));
    field_sample(field, count, sites->x, field_hints(field, sites->mesh, &pool), coarse);
    field_free(field);
    pool_free(&pool);
    return coarse;
}

double *implied_of_reference(const MetricReference *reference) {
    const Mesh *mesh = reference->mesh;
    const Count length = mesh->vertex_count * sym_size(mesh->space);
    double *logarithm = NEW(double, length);
    if (reference->logarithm) {
        return COPY(logarithm, reference->logarithm, length);
    }
    double *rough = NEW(double, length);
    if (reference->xi) {
        from_positions(mesh, reference->xi, rough);
    } else {
        from_regular_cells(mesh, reference->edge, rough);
    }
    smooth(mesh, rough, logarithm);
    free(rough);
    if (reference->xi && reference->x && mesh->dim > 1) {
        /* A reference on another domain has its cells turned against the mesh's. */
        implied_turn(mesh, reference->xi, reference->x, logarithm);
    }
    return logarithm;
}

double *implied_logarithm(const MetricReference *reference, const Sites *sites) {
    double *logarithm = implied_of_reference(reference);
    return reference->mesh == sites->mesh ? logarithm : restricted(reference, sites, logarithm);
}
