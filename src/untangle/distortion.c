#include "untangle/distortion.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

static const double SIZE_WEIGHT = 0.8; /* w */

/* What a cell should be like. */
struct Target {
    double det_scale;  /* D over det E. */
    double edge_scale; /* T over the sum of the squared edges. */
    /* Gives the measure its sign: the normal of a triangle, the direction of a line. */
    double facing[3];
};

/* A cell as its vertex sees it. After a move s, D = det + det_slope . s and
 * T = trace + trace_slope . s + trace_bend |s|^2. */
typedef struct {
    double det, det_slope[3];
    double trace, trace_slope[3], trace_bend;
} View;

/* The other corners of a cell, as seen from corner j, in an order that keeps its orientation; but a
 * line has no such order, and from its second corner it is reversed. */
static void edges_from(const Patch *patch, Count cell, int j, double edge[3][3]) {
    const int dim = patch->mesh->dim;
    const int space = patch->mesh->space;
    const Index *corner = patch->mesh->cells + cell * (dim + 1);
    memset(edge, 0, 9 * sizeof(double));
    for (int i = 0; i < dim; i++) {
        const Count other = corner[dim == 2 ? (j + i + 1) % 3 : j ^ (i + 1)];
        for (int k = 0; k < space; k++) {
            edge[i][k] = patch->x[other * space + k] - patch->x[(Count)corner[j] * space + k];
        }
    }
}

/* The size and the facing are means over the cells that touch this one. */
static Target make_target(const Patch *patch, Count cell) {
    const Mesh *mesh = patch->mesh;
    const int dim = mesh->dim;
    Target target = {.facing = {dim == 1, 0, dim == 2}};
    double facing[3] = {0};
    double sum = 0;
    int count = 0;
    for (int j = 0; j <= dim; j++) {
        const Index vertex = mesh->cells[cell * (dim + 1) + j];
        for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++, count++) {
            sum += fabs(mesh_cell_measure(mesh, patch->x, mesh->star[s]));
            if (mesh->space > dim) {
                double own[3];
                simplex_facing(dim, mesh->space, patch->x,
                               mesh->cells + (Count)mesh->star[s] * (dim + 1), own);
                FOR_SMALL (k, 3) {
                    facing[k] += own[k];
                }
            }
        }
    }
    const double length = sqrt(small_dot(3, facing, facing));
    for (int k = 0; length > 0 && k < 3; k++) {
        target.facing[k] = facing[k] / length;
    }
    /* Cells drawn into one point have no size; the mean cell has 1 / cell_count. */
    const double det = factorial(dim) * (sum > 0 ? sum / count : 1 / (double)mesh->cell_count);
    /* A regular simplex with edges h has det E = h^d sqrt((d + 1) / 2^d), and d (d + 1) / 2 edges.
     */
    const double squared_edge = 2 * pow(det * det / (dim + 1), 1.0 / dim);
    target.det_scale = 1 / det;
    target.edge_scale = 2 / (dim * (dim + 1) * squared_edge);
    return target;
}

static View view_from(const Distortion *u, Count cell, int j) {
    const int dim = u->patch->mesh->dim;
    const Target *target = &u->target[u->place[cell] - 1];
    double edge[3][3];
    edges_from(u->patch, cell, j, edge);
    double far[2][3]; /* The edges of the opposite facet. */
    double sum[3];
    FOR_SMALL (k, 3) {
        far[0][k] = edge[1][k] - edge[0][k];
        far[1][k] = edge[2][k] - edge[0][k];
        sum[k] = edge[0][k] + edge[1][k] + edge[2][k];
    }
    View view = {.trace_bend = dim * target->edge_scale};
    if (dim == 1) {
        FOR_SMALL (k, 3) {
            view.det_slope[k] = j == 0 ? -target->facing[k] : target->facing[k];
        }
    } else {
        small_cross(dim == 2 ? target->facing : far[1], far[0], view.det_slope);
    }
    double squares = 0;
    FOR_SMALL (k, 3) {
        view.det_slope[k] *= target->det_scale;
        view.trace_slope[k] = -2 * target->edge_scale * sum[k];
        squares += small_dot(3, edge[k], edge[k]);
    }
    view.det = -small_dot(3, view.det_slope, edge[0]);
    view.trace = target->edge_scale * ((dim + 1) * squares - small_dot(3, sum, sum));
    return view;
}

/* T^(d/2 - 1) */
static double trace_factor(int dim, double trace) {
    return dim == 2 ? 1 : dim == 3 ? sqrt(trace) : 1 / sqrt(trace + 1e-30);
}

static double numerator(int dim, double trace, double det) {
    return (1 - SIZE_WEIGHT) * trace * trace_factor(dim, trace) + SIZE_WEIGHT * (det * det + 1) / 2;
}

/* Adds a cell's gradient, and the definite part of its Hessian. */
static void add_derivatives(int dim, const View *view, double eps, double *gradient,
                            double *hessian) {
    const double inverse = 1 / distortion_chi(view->det, eps);
    const double rate = 1 / sqrt(view->det * view->det + eps * eps); /* chi' / chi */
    const double f = numerator(dim, view->trace, view->det) * inverse;
    const double by_trace = (1 - SIZE_WEIGHT) * dim / 2 * trace_factor(dim, view->trace) * inverse;
    const double by_det = SIZE_WEIGHT * view->det * inverse - f * rate;
    const double by_det_twice = SIZE_WEIGHT * inverse + 2 * f * rate * rate;
    FOR_SMALL (i, 3) {
        gradient[i] += by_trace * view->trace_slope[i] + by_det * view->det_slope[i];
        hessian[sym_at(i, i)] += 2 * by_trace * view->trace_bend;
        FOR_SMALL (j, i + 1) {
            hessian[sym_at(i, j)] += by_det_twice * view->det_slope[i] * view->det_slope[j];
        }
    }
}

/* Confines the vertex to its tangent space: the slopes lose their other parts. */
static void confine(const Patch *patch, Count vertex, View *view) {
    const int space = patch->mesh->space;
    const double *projector = patch->projectors + (Count)patch->slot[vertex] * sym_size(space);
    const View free_view = *view;
    sym_apply(space, projector, free_view.det_slope, view->det_slope);
    sym_apply(space, projector, free_view.trace_slope, view->trace_slope);
}

Distortion distortion_create(const Patch *patch, Pool *pool) {
    const Mesh *mesh = patch->mesh;
    Distortion u = {.patch = patch,
                    .place = POOL_NEW(pool, Index, mesh->cell_count),
                    .cell = POOL_NEW(pool, Index, mesh->cell_count)};
    for (Count i = 0; i < patch->count; i++) {
        const Index *star = mesh->star_start + patch->vertex[i];
        for (Count s = star[0]; s < star[1]; s++) {
            if (u.place[mesh->star[s]] == 0) {
                u.cell[u.cell_count++] = mesh->star[s];
                u.place[mesh->star[s]] = (Index)u.cell_count;
            }
        }
    }
    u.target = POOL_NEW(pool, Target, u.cell_count);
    PARALLEL_FOR(u.cell_count > PARALLEL_GRAIN)
    for (Count i = 0; i < u.cell_count; i++) {
        u.target[i] = make_target(patch, u.cell[i]);
    }
    return u;
}

double distortion_value(const Distortion *u, double *least_det) {
    const Chunks chunks = chunks_of(u->cell_count);
    double partial[MAX_CHUNKS];
    double least = INFINITY;
#pragma omp parallel for reduction(min : least) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double sum = 0;
        for (Count i = chunk_begin(chunks, c); i < chunk_begin(chunks, c + 1); i++) {
            const View view = view_from(u, u->cell[i], 0);
            least = real_min(least, view.det);
            sum += numerator(u->patch->mesh->dim, view.trace, view.det) /
                   distortion_chi(view.det, u->eps);
        }
        partial[c] = sum;
    }
    *least_det = least;
    return chunks_sum(chunks, partial);
}

void distortion_derivatives(const Distortion *u, double *gradient, double *compliance) {
    const Mesh *mesh = u->patch->mesh;
    PARALLEL_FOR(u->cell_count > PARALLEL_GRAIN)
    for (Count i = 0; i < u->patch->count; i++) {
        const Index vertex = u->patch->vertex[i];
        double slope[3] = {0};
        double hessian[6] = {0};
        for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
            int j = 0;
            while (mesh->cells[(Count)mesh->star[s] * (mesh->dim + 1) + j] != vertex) {
                j++;
            }
            View view = view_from(u, mesh->star[s], j);
            if (u->patch->slot[vertex] >= 0) {
                confine(u->patch, vertex, &view);
            }
            add_derivatives(mesh->dim, &view, u->eps, slope, hessian);
        }
        COPY(gradient + 3 * i, slope, 3);
        const Matrix full = sym_unpack(3, hessian);
        const Matrix inverse = matrix_inverse(3, &full);
        sym_pack(3, &inverse, compliance + 6 * i);
    }
}
