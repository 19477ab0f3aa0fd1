#include "untangle/distortion.h"

#include "base/parallel.h"
#include "geometry/vec.h"
#include "mesh/soundness.h"
#include "mesh/whole.h"

static const double SIZE_WEIGHT = 0.8; /* w */

/* A thin cell that differs in size from those round it by this factor is part of the tangle. */
static const double UNUSUAL = 2.5;

/* What a cell should be like. */
struct Target {
    double det_scale; /* D over det E. */
    /* The gradients of the corners' barycentric coordinates in the wanted cell, in axes of its own.
     * J is the sum over the corners of x g'. */
    Vec gradient[4];
    /* Gives the measure its sign: the normal of a triangle, the direction of a line. */
    Vec facing;
};

/* A cell as one corner sees it. After a move s, D = det + det_slope . s and
 * T = trace + trace_slope . s + trace_bend |s|^2. */
typedef struct {
    double det, det_slope[3];
    double trace, trace_slope[3], trace_bend;
} CornerTerms;

typedef struct {
    Vec corner[4];
} Corners;

static Corners corners_of(const Mesh *mesh, const double *x, Count cell) {
    const Index *vertex = mesh->cells + cell * (mesh->dim + 1);
    Corners at = {0};
    for (int j = 1; j <= mesh->dim; j++) {
        at.corner[j] =
            vec_sub(vec_load(mesh->space, x, vertex[j]), vec_load(mesh->space, x, vertex[0]));
    }
    return at;
}

/* The gradient of det E at corner j. */
static Vec det_gradient(int dim, const Corners *at, Vec facing, int j) {
    if (dim == 1) {
        return vec_scale(j == 0 ? -1 : 1, facing);
    }
    /* The other corners, in an order that keeps the cell's orientation. */
    const Vec first = at->corner[dim == 2 ? (j + 1) % 3 : j ^ 1];
    const Vec along = vec_sub(at->corner[dim == 2 ? (j + 2) % 3 : j ^ 2], first);
    return vec_cross(dim == 2 ? facing : vec_sub(at->corner[j ^ 3], first), along);
}

static double det_of(int dim, const Corners *at, Vec facing) {
    return vec_dot(det_gradient(dim, at, facing, 1), at->corner[1]);
}

/* Sets the gradients and the scale from the wanted cell, which is positive. */
static void set_target(int dim, const Corners *wanted, Vec facing, Target *target) {
    target->det_scale = 1 / det_of(dim, wanted, facing);
    for (int j = 0; j <= dim; j++) {
        target->gradient[j] = vec_scale(target->det_scale, det_gradient(dim, wanted, facing, j));
    }
}

static void target_perfect_cell(const Mesh *mesh, Count cell, double det, Target *target) {
    const int dim = mesh->dim;
    const Matrix perfect = sample_perfect(mesh, cell);
    const double scale = pow(det / matrix_det(dim, &perfect), 1.0 / dim);
    Corners wanted = {0};
    for (int j = 0; j < dim; j++) {
        wanted.corner[j + 1] =
            vec_scale(scale, (Vec){perfect.at[0][j], perfect.at[1][j], perfect.at[2][j]});
    }
    set_target(dim, &wanted, (Vec){dim == 1, 0, dim == 2}, target);
}

/* A cell of about the usual size is wanted as it is. Any other is wanted with the corner opposite
 * its greatest facet raised from there, until its det is `usual`. False when the cell is drawn into
 * a point. */
static bool target_own_shape(const Region *region, Count cell, double usual, Target *target) {
    const int dim = region->mesh->dim;
    Corners wanted = corners_of(region->mesh, region->rest, cell);
    const double det = det_of(dim, &wanted, target->facing);
    if (!(det > usual / UNUSUAL && det < usual * UNUSUAL)) {
        int apex = 0;
        Vec rise = {0, 0, 0};
        for (int j = 0; j <= dim; j++) {
            const Vec slope = det_gradient(dim, &wanted, target->facing, j);
            if (vec_norm(slope) > 1.000001 * vec_norm(rise)) {
                apex = j;
                rise = slope;
            }
        }
        if (vec_norm(rise) == 0) {
            return false;
        }
        wanted.corner[apex] =
            vec_step(wanted.corner[apex], (usual - det) / vec_dot(rise, rise), rise);
        for (int j = dim; j >= 0; j--) {
            wanted.corner[j] = vec_sub(wanted.corner[j], wanted.corner[0]);
        }
    }
    set_target(dim, &wanted, target->facing, target);
    return true;
}

/* The size and the facing are means over the cells that touch this one. Among thin cells the mean
 * is geometric and leaves out folded cells, since a fold may be many layers deep. */
static Target make_target(const Region *region, Count cell) {
    const Mesh *mesh = region->mesh;
    const int dim = mesh->dim;
    const Index *corner = mesh->cells + cell * (dim + 1);
    bool stretched = false;
    for (int j = 0; j <= dim; j++) {
        stretched = stretched || region_is_stretched(region, corner[j]);
    }
    const double *x = stretched ? region->rest : region->x;
    Vec facing = {0, 0, 0};
    double sum = 0, count = 0, log_sum = 0, sound = 0;
    for (int j = 0; j <= dim; j++) {
        for (Count s = mesh->star_start[corner[j]]; s < mesh->star_start[corner[j] + 1]; s++) {
            const Index *other = mesh->cells + (Count)mesh->star[s] * (dim + 1);
            const double det = factorial(dim) * simplex_measure(dim, mesh->space, x, other);
            sum += fabs(det), count++;
            if (stretched && det > 0) {
                log_sum += log(det), sound++;
            }
            if (mesh->space > dim) {
                double own[3];
                simplex_facing(dim, mesh->space, region->x, other, own);
                facing = vec_add(facing, vec_load(3, own, 0));
            }
        }
    }
    Target target = {.facing =
                         vec_norm(facing) > 0 ? vec_unit(facing) : (Vec){dim == 1, 0, dim == 2}};
    /* Cells drawn into one point have no size; the mean cell has 1 / cell_count. */
    const double det = sound > 0 ? exp(log_sum / sound)
                       : sum > 0 ? sum / count
                                 : factorial(dim) / (double)mesh->cell_count;
    if (!stretched || !target_own_shape(region, cell, det, &target)) {
        target_perfect_cell(mesh, cell, det, &target);
    }
    return target;
}

static CornerTerms corner_terms(const Distortion *distortion, Count cell, int j) {
    const int dim = distortion->region->mesh->dim;
    const Target *target = &distortion->target[distortion->place[cell] - 1];
    const Corners at = corners_of(distortion->region->mesh, distortion->region->x, cell);
    Vec row[3] = {{0, 0, 0}}; /* Of J. */
    for (int c = 1; c <= dim; c++) {
        row[0] = vec_step(row[0], at.corner[c].x, target->gradient[c]);
        row[1] = vec_step(row[1], at.corner[c].y, target->gradient[c]);
        row[2] = vec_step(row[2], at.corner[c].z, target->gradient[c]);
    }
    const Vec own = target->gradient[j];
    const Vec slope = vec_scale(target->det_scale, det_gradient(dim, &at, target->facing, j));
    CornerTerms terms = {.det = vec_dot(slope, vec_sub(at.corner[j], at.corner[j == 0])),
                         .det_slope = {slope.x, slope.y, slope.z},
                         .trace_bend = vec_dot(own, own) / dim};
    FOR_SMALL (k, 3) {
        terms.trace += vec_dot(row[k], row[k]) / dim;
        terms.trace_slope[k] = 2 * vec_dot(row[k], own) / dim;
    }
    return terms;
}

/* T^(d/2 - 1) */
static double trace_factor(int dim, double trace) {
    return dim == 2 ? 1 : dim == 3 ? sqrt(trace) : 1 / sqrt(trace + 1e-30);
}

static double numerator(int dim, double trace, double det) {
    return (1 - SIZE_WEIGHT) * trace * trace_factor(dim, trace) + SIZE_WEIGHT * (det * det + 1) / 2;
}

/* Adds a cell's gradient, and the definite part of its Hessian. */
static void add_derivatives(int dim, const CornerTerms *terms, double eps, double *gradient,
                            double *hessian) {
    const double inverse = 1 / distortion_chi(terms->det, eps);
    const double rate = 1 / sqrt(terms->det * terms->det + eps * eps); /* chi' / chi */
    const double f = numerator(dim, terms->trace, terms->det) * inverse;
    const double by_trace = (1 - SIZE_WEIGHT) * dim / 2 * trace_factor(dim, terms->trace) * inverse;
    const double by_det = SIZE_WEIGHT * terms->det * inverse - f * rate;
    const double by_det_twice = SIZE_WEIGHT * inverse + 2 * f * rate * rate;
    FOR_SMALL (i, 3) {
        gradient[i] += by_trace * terms->trace_slope[i] + by_det * terms->det_slope[i];
        hessian[sym_at(i, i)] += 2 * by_trace * terms->trace_bend;
        FOR_SMALL (j, i + 1) {
            hessian[sym_at(i, j)] += by_det_twice * terms->det_slope[i] * terms->det_slope[j];
        }
    }
}

/* Confines the vertex to its tangent space: the slopes lose their other parts. */
static void confine(const Region *region, Count vertex, CornerTerms *terms) {
    const int space = region->mesh->space;
    const double *projector = region->projectors + (Count)region->slot[vertex] * sym_size(space);
    const CornerTerms unconfined = *terms;
    sym_apply(space, projector, unconfined.det_slope, terms->det_slope);
    sym_apply(space, projector, unconfined.trace_slope, terms->trace_slope);
}

Distortion distortion_create(const Region *region, Pool *pool) {
    const Mesh *mesh = region->mesh;
    Distortion distortion = {.region = region,
                             .place = POOL_NEW(pool, Index, mesh->cell_count),
                             .cell = POOL_NEW(pool, Index, mesh->cell_count)};
    for (Count i = 0; i < region->count; i++) {
        const Index *star = mesh->star_start + region->vertex[i];
        for (Count s = star[0]; s < star[1]; s++) {
            if (distortion.place[mesh->star[s]] == 0) {
                distortion.cell[distortion.cell_count++] = mesh->star[s];
                distortion.place[mesh->star[s]] = (Index)distortion.cell_count;
            }
        }
    }
    distortion.target = POOL_NEW(pool, Target, distortion.cell_count);
    PARALLEL_FOR(distortion.cell_count > PARALLEL_GRAIN)
    for (Count i = 0; i < distortion.cell_count; i++) {
        distortion.target[i] = make_target(region, distortion.cell[i]);
    }
    return distortion;
}

double distortion_value(const Distortion *distortion, double *least_det) {
    const Chunks chunks = chunks_of(distortion->cell_count);
    double partial[MAX_CHUNKS];
    double least = INFINITY;
#pragma omp parallel for reduction(min : least) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double sum = 0;
        for (Count i = chunk_begin(chunks, c); i < chunk_begin(chunks, c + 1); i++) {
            const CornerTerms terms = corner_terms(distortion, distortion->cell[i], 0);
            least = real_min(least, terms.det);
            sum += numerator(distortion->region->mesh->dim, terms.trace, terms.det) /
                   distortion_chi(terms.det, distortion->eps);
        }
        partial[c] = sum;
    }
    *least_det = least;
    return chunks_sum(chunks, partial);
}

void distortion_derivatives(const Distortion *distortion, double *gradient, double *compliance) {
    const Mesh *mesh = distortion->region->mesh;
    PARALLEL_FOR(distortion->cell_count > PARALLEL_GRAIN)
    for (Count i = 0; i < distortion->region->count; i++) {
        const Index vertex = distortion->region->vertex[i];
        double slope[3] = {0};
        double hessian[6] = {0};
        for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
            int j = 0;
            while (mesh->cells[(Count)mesh->star[s] * (mesh->dim + 1) + j] != vertex) {
                j++;
            }
            CornerTerms terms = corner_terms(distortion, mesh->star[s], j);
            if (distortion->region->slot[vertex] >= 0) {
                confine(distortion->region, vertex, &terms);
            }
            add_derivatives(mesh->dim, &terms, distortion->eps, slope, hessian);
        }
        COPY(gradient + 3 * i, slope, 3);
        const Matrix full = sym_unpack(3, hessian);
        const Matrix inverse = matrix_inverse(3, &full);
        sym_pack(3, &inverse, compliance + 6 * i);
    }
}
