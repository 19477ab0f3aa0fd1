/* The moves that the constraints allow form a linear space. This is the projection on it. */
#include "base/eigen.h"
#include "base/parallel.h"
#include "geometry/geometry.h"
#include "linear/cg.h"

#include <stdlib.h>

typedef struct {
    const Constraints *bound;
    int space;
    const double *tangents;
    double *v; /* [mesh vertex][space] */
} Projection;

INLINE void apply_tangent(int space, const double *tangent, double *move) {
    double along[3];
    sym_apply(space, tangent, move, along);
    COPY(move, along, space);
}

/* Each member of a class gets the mean of their moves, turned to its own side. */
static void join_class(const Constraints *bound, int space, Count number, double *v) {
    const Count begin = bound->class_start[number], end = bound->class_start[number + 1];
    double mean[3] = {0};
    for (Count k = begin; k < end; k++) {
        const Matrix back = matrix_transpose(&bound->rotation[k]);
        for (int i = 0; i < space; i++) {
            mean[i] += small_dot(space, back.at[i], v + (Count)bound->member[k] * space) /
                       (double)(end - begin);
        }
    }
    for (Count k = begin; k < end; k++) {
        for (int i = 0; i < space; i++) {
            v[(Count)bound->member[k] * space + i] =
                small_dot(space, bound->rotation[k].at[i], mean);
        }
    }
}

/* Q: the projection that heeds the tangents and the classes. */
static void project_untied(const Projection *p) {
    const Constraints *bound = p->bound;
    PARALLEL_FOR(bound->count > 2 * PARALLEL_GRAIN)
    for (Count b = 0; b < bound->count; b++) {
#define APPLY(space)                                                                               \
    apply_tangent(space, p->tangents + b * sym_size(space),                                        \
                  p->v + (Count)bound->vertex[b] * (space))
        SIZE_SPECIALISE(p->space, APPLY);
    }
    for (Count c = 0; c < bound->class_count; c++) {
        join_class(bound, p->space, c, p->v);
    }
}

void constraints_follow(const Constraints *bound, int space, double *v) {
    for (Count h = 0; h < bound->hanging_count; h++) {
        const Hanging *node = &bound->hanging[h];
        for (int k = 0; k < space; k++) {
            double sum = 0;
            for (int i = 0; i < node->count; i++) {
                sum += node->weight[i] * v[(Count)node->parent[i] * space + k];
            }
            v[(Count)node->vertex * space + k] = sum;
        }
    }
}

/* The transpose of constraints_follow: each hanging node hands its force to its parents. */
static void hand_to_parents(const Constraints *bound, int space, double *v) {
    for (Count h = bound->hanging_count - 1; h >= 0; h--) {
        const Hanging *node = &bound->hanging[h];
        double *force = v + (Count)node->vertex * space;
        for (int i = 0; i < node->count * space; i++) {
            v[(Count)node->parent[i / space] * space + i % space] +=
                node->weight[i / space] * force[i % space];
        }
        ZERO(force, space);
    }
}

/* out = Q E' v at the bound vertices, where E is constraints_follow. */
static void restrict_to_parents(const Projection *p, double *out) {
    hand_to_parents(p->bound, p->space, p->v);
    project_untied(p);
    for (Count b = 0; b < p->bound->count; b++) {
        COPY(out + b * p->space, p->v + (Count)p->bound->vertex[b] * p->space, p->space);
    }
}

/* v = E in at the bound vertices. */
static void extend_from_parents(const Projection *p, const double *in) {
    for (Count b = 0; b < p->bound->count; b++) {
        COPY(p->v + (Count)p->bound->vertex[b] * p->space, in + b * p->space, p->space);
    }
    constraints_follow(p->bound, p->space, p->v);
}

static void apply_normal_matrix(void *projection, const double *in, double *out) {
    extend_from_parents(projection, in);
    restrict_to_parents(projection, out);
}

static void apply_identity(void *projection, const double *in, double *out) {
    const Projection *p = projection;
    COPY(out, in, p->bound->count * p->space);
}

/* The nearest move is E u, with Q E'E u = Q E'v. The eigenvalues of that matrix lie between 1 and a
 * few, so each iteration gains about a digit. */
void constraints_project(const Constraints *bound, int space, const double *tangents, double *v) {
    enum { MAX_ITERATIONS = 100 };
    Projection p = {bound, space, tangents, v};
    if (bound->hanging_count == 0) {
        project_untied(&p);
        return;
    }
    const Count length = bound->count * space;
    double *work = NEW(double, 4 * length), *force = work + 2 * length, *move = work + 3 * length;
    restrict_to_parents(&p, force);
    cg_solve(&(CgSystem){length, apply_normal_matrix, apply_identity, &p, work},
             (CgLimits){1e-12, MAX_ITERATIONS}, force, move);
    extend_from_parents(&p, move);
    free(work);
}

static uint8_t greater(uint8_t a, uint8_t b) {
    return a > b ? a : b;
}

void geometry_spread_marks(const Geometry *geometry, uint8_t *marks) {
    const Constraints *bound = geometry_constraints(geometry);
    for (Count h = bound->hanging_count - 1; h >= 0; h--) {
        const Hanging *node = &bound->hanging[h];
        for (int i = 0; i < node->count; i++) {
            marks[node->parent[i]] = greater(marks[node->parent[i]], marks[node->vertex]);
        }
    }
    for (Count c = 0; c < bound->class_count; c++) {
        uint8_t greatest = 0;
        for (Count m = bound->class_start[c]; m < bound->class_start[c + 1]; m++) {
            greatest = greater(greatest, marks[bound->member[m]]);
        }
        for (Count m = bound->class_start[c]; m < bound->class_start[c + 1]; m++) {
            marks[bound->member[m]] = greatest;
        }
    }
}
