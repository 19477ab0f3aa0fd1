#include "motion/solid.h"

#include "base/parallel.h"
#include "geometry/vec.h"

#include <float.h>

/* k: the resistance to a change of measure. */
static const double BULK = 1;

/* Cells touching a body are this much stiffer than the farthest. */
static const double NEAR_STIFFNESS = 3;

/* A simplex, with the gradients of its barycentric coordinates. */
typedef struct {
    Vec edge[3];
    Vec gradient[4];
    double det; /* Signed in a bulk mesh. */
} Simplex;

INLINE Simplex simplex_of(int dim, int space, const double *x, const Index *corner) {
    Simplex cell = {0};
    FOR_SMALL (j, dim) {
        cell.edge[j] = vec_sub(vec_load(space, x, corner[j + 1]), vec_load(space, x, corner[0]));
    }
    if (dim == 1) {
        cell.det = space == 1 ? cell.edge[0].x : vec_norm(cell.edge[0]);
        cell.gradient[1] = vec_scale(1 / (cell.det * cell.det), cell.edge[0]);
    } else {
        const Vec normal = vec_cross(cell.edge[0], cell.edge[1]);
        const Vec third = dim == 3 ? cell.edge[2] : space == 2 ? (Vec){0, 0, 1} : vec_unit(normal);
        cell.det = vec_dot(normal, third);
        const double inverse = 1 / cell.det;
        cell.gradient[1] = vec_scale(inverse, vec_cross(cell.edge[1], third));
        cell.gradient[2] = vec_scale(inverse, vec_cross(third, cell.edge[0]));
        cell.gradient[3] = vec_scale(inverse, normal);
    }
    FOR_SMALL (j, dim) {
        cell.gradient[0] = vec_sub(cell.gradient[0], cell.gradient[j + 1]);
    }
    return cell;
}

/* F, the linear map from one cell to another. */
typedef struct {
    Vec row[3];
} Jacobian;

INLINE Jacobian jacobian_between(int dim, const Simplex *from, const Simplex *to) {
    Jacobian f = {0};
    FOR_SMALL (j, dim) {
        f.row[0] = vec_step(f.row[0], to->edge[j].x, from->gradient[j + 1]);
        f.row[1] = vec_step(f.row[1], to->edge[j].y, from->gradient[j + 1]);
        f.row[2] = vec_step(f.row[2], to->edge[j].z, from->gradient[j + 1]);
    }
    return f;
}

/* The mean of the squares of F's singular values, and the norm of their deviations from it. */
typedef struct {
    double mean, spread;
} Stretch;

INLINE Stretch stretch_of(int dim, int space, const Jacobian *f) {
    double trace = 0, square = 0;
    FOR_SMALL (i, space) {
        FOR_SMALL (j, i + 1) {
            const double entry = vec_dot(f->row[i], f->row[j]);
            trace += i == j ? entry : 0;
            square += (i == j ? 1 : 2) * entry * entry;
        }
    }
    return (Stretch){trace / dim, sqrt(real_max(square - trace * trace / dim, 0))};
}

INLINE Deformation compare_cells(int dim, int space, const Solid *solid, const double *from,
                                 const double *to, Count begin, Count end) {
    Deformation result = {0, 0, INFINITY, begin};
    for (Count c = begin; c < end; c++) {
        const Index *corner = solid->mesh->cells + c * (dim + 1);
        const Simplex rest = simplex_of(dim, space, solid->rest, corner);
        const Simplex before = simplex_of(dim, space, from, corner),
                      after = simplex_of(dim, space, to, corner);
        const Jacobian whole = jacobian_between(dim, &rest, &after),
                       step = jacobian_between(dim, &before, &after);
        /* A cell of a curve or surface has no sign, but its direction shows when it turns over. */
        const int facing = dim == 1 ? 1 : 3;
        const bool turned =
            dim < space && vec_dot(before.gradient[facing], after.gradient[facing]) <= 0;
        const double j = after.det / rest.det, ratio = turned ? -1 : after.det / before.det;
        const double density =
            dim * (stretch_of(dim, space, &whole).mean - 1) / 2 - log(j) + BULK * (j + 1 / j - 2);
        const Stretch change = stretch_of(dim, space, &step);
        result.energy += ratio > 0 ? solid->weight[c] * density : INFINITY;
        result.most_strain =
            real_max(result.most_strain, (fabs(change.mean - 1) + change.spread) / 2);
        if (!(ratio >= result.least_ratio)) {
            result.least_ratio = isnan(ratio) ? -INFINITY : ratio;
            result.worst_cell = c;
        }
    }
    return result;
}

Deformation solid_compare(const Solid *solid, const double *from, const double *to) {
    const Chunks chunks = chunks_of(solid->mesh->cell_count);
    Deformation partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count begin = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1);
#define COMPARE(dim, space) partial[c] = compare_cells(dim, space, solid, from, to, begin, end)
        MESH_SPECIALISE(solid->mesh, COMPARE);
#undef COMPARE
    }
    Deformation total = {0, 0, INFINITY, 0};
    for (Count c = 0; c < chunks.count; c++) {
        total.energy += partial[c].energy;
        total.most_strain = real_max(total.most_strain, partial[c].most_strain);
        if (partial[c].least_ratio < total.least_ratio) {
            total.least_ratio = partial[c].least_ratio;
            total.worst_cell = partial[c].worst_cell;
        }
    }
    return total;
}

/* With g and h the corners' gradients at rest and now, the gradient is F g_a - p h_a and the
 * Hessian is (g_a . g_b) I + p h_b h_a' + q h_a h_b'. It is positive while p lies between 0 and the
 * product of F's two least singular values. What p has beyond that goes to q: the two terms differ
 * by a null Lagrangian, so little is lost. */
INLINE void add_cell(int dim, int space, const Solid *solid, const double *x, Count c,
                     const AssemblyPart *part, Assembly *assembly, double *gradient) {
    const Index *corner = solid->mesh->cells + c * (dim + 1);
    const Simplex rest = simplex_of(dim, space, solid->rest, corner),
                  now = simplex_of(dim, space, x, corner);
    const Jacobian f = jacobian_between(dim, &rest, &now);
    const Stretch stretch = stretch_of(dim, space, &f);
    const double w = solid->weight[c], j = now.det / rest.det, pressure = 1 + BULK * (1 / j - j);
    const double limit = dim < 3 ? j : j / sqrt(stretch.mean + sqrt(2.0 / 3) * stretch.spread);
    const double p = real_max(real_min(pressure, limit), 0);
    const double q = BULK * (j + 1 / j) + real_max(pressure - p, 0);
    const Index *edge = assembly->cell_edges + c * sym_size(dim);
    double h[4][3];
    FOR_SMALL (a, dim + 1) {
        vec_store(3, h[a], 0, now.gradient[a]);
        if (corner[a] >= part->begin && corner[a] < part->end) {
            FOR_SMALL (k, space) {
                gradient[(Count)corner[a] * space + k] +=
                    w * (vec_dot(f.row[k], rest.gradient[a]) - pressure * h[a][k]);
            }
        }
        for (int b = 0; b < a; b++, edge++) {
            const int low = corner[a] < corner[b] ? a : b, high = a + b - low;
            if (corner[low] < part->begin || corner[low] >= part->end) {
                continue;
            }
            double *block = assembly->matrix.blocks + (Count)*edge * space * space;
            const double laplacian = vec_dot(rest.gradient[a], rest.gradient[b]);
            FOR_SMALL (i, space) {
                FOR_SMALL (k, space) {
                    block[i * space + k] +=
                        w * ((i == k ? laplacian : 0) + p * h[high][i] * h[low][k] +
                             q * h[low][i] * h[high][k]);
                }
            }
        }
    }
}

void solid_derivatives(const Solid *solid, const double *x, Assembly *assembly, double *gradient) {
    const Count width = solid->mesh->space;
    const Index *start = assembly->matrix.upper_start;
    PARALLEL_FOR(assembly->part_count > 1)
    for (Count p = 0; p < assembly->part_count; p++) {
        const AssemblyPart *part = &assembly->parts[p];
        ZERO(gradient + part->begin * width, (part->end - part->begin) * width);
        ZERO(assembly->matrix.blocks + start[part->begin] * width * width,
             (start[part->end] - start[part->begin]) * width * width);
        for (Count i = 0; i < part->cell_count; i++) {
#define ADD(dim, space) add_cell(dim, space, solid, x, part->cells[i], part, assembly, gradient)
            MESH_SPECIALISE(solid->mesh, ADD);
#undef ADD
        }
    }
}

Solid solid_create(const Mesh *mesh, const double *rest, const double *depth, Pool *pool) {
    double deepest = DBL_MIN;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        deepest = real_max(depth[v], deepest);
    }
    double *weight = POOL_NEW(pool, double, mesh->cell_count);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        double share = 0;
        for (int i = 0; i <= mesh->dim; i++) {
            share += depth[mesh->cells[c * (mesh->dim + 1) + i]] / deepest / (mesh->dim + 1);
        }
        weight[c] = NEAR_STIFFNESS / (1 + (NEAR_STIFFNESS - 1) * share);
    }
    return (Solid){mesh, rest, weight};
}
