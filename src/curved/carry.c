#include "curved/carry.h"

#include "base/parallel.h"
#include "geometry/vec.h"

/* Corners about their centre, before and after the move. */
typedef struct {
    int count;
    Vec before[MAX_CORNERS], after[MAX_CORNERS];
} Arms;

static Arms arms_of(int space, int count, const Index *corner, const double *from,
                    const double *x) {
    Arms arms = {.count = count};
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            arms.before[i] = vec_step(
                arms.before[i], 1.0 / count,
                vec_sub(vec_load(space, from, corner[i]), vec_load(space, from, corner[j])));
            arms.after[i] =
                vec_step(arms.after[i], 1.0 / count,
                         vec_sub(vec_load(space, x, corner[i]), vec_load(space, x, corner[j])));
        }
    }
    return arms;
}

/* Turns `rotation` on toward the one that best takes the arms from before to after, by turning it
 * about their torque until there is none (Mueller and others 2016). That holds for thin cells too,
 * and takes one turn in a plane. */
static void fit_rotation(const Arms *arms, Matrix *rotation) {
    enum { MOST_TURNS = 60 };
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        Vec torque = {0, 0, 0};
        double alignment = 0;
        for (int i = 0; i < arms->count; i++) {
            const Vec turned = vec_apply(rotation, arms->before[i]);
            torque = vec_add(torque, vec_cross(turned, arms->after[i]));
            alignment += vec_dot(turned, arms->after[i]);
        }
        const double size = sqrt(vec_dot(torque, torque) + alignment * alignment);
        if (!(vec_norm(torque) > 1e-10 * size)) {
            return;
        }
        const Vec axis = vec_unit(torque);
        for (int k = 0; k < 3; k++) {
            const Vec column = {rotation->at[0][k], rotation->at[1][k], rotation->at[2][k]};
            const Vec turned =
                vec_step(vec_step(column, alignment / size - 1, vec_reject(column, axis)), 1 / size,
                         vec_cross(torque, column));
            rotation->at[0][k] = turned.x;
            rotation->at[1][k] = turned.y;
            rotation->at[2][k] = turned.z;
        }
    }
}

/* At a given curvature an offset goes as the square of the size. It shrinks so, but grows only as
 * the size does, so that no cell becomes more bent than it was. */
static double offset_scale(const Arms *arms) {
    double before = 0;
    double after = 0;
    for (int i = 0; i < arms->count; i++) {
        before += vec_dot(arms->before[i], arms->before[i]);
        after += vec_dot(arms->after[i], arms->after[i]);
    }
    return before > 0 ? real_min(after / before, sqrt(after / before)) : 0;
}

static Vec carried(const CurvedMesh *mesh, Count node, const double *from, const double *x) {
    const int space = mesh->space;
    const Parents parents = curved_parents(mesh, node);
    bool moved = false;
    for (int i = 0; i < parents.count; i++) {
        const Index corner = parents.corner[i];
        moved |= !vec_equal(vec_load(space, from, corner), vec_load(space, x, corner));
    }
    if (!moved) {
        return vec_load(space, from, node);
    }
    double point[3];
    parents_point(&parents, space, from, point);
    const Vec offset = vec_sub(vec_load(space, from, node), vec_load(3, point, 0));
    parents_point(&parents, space, x, point);
    const Arms arms = arms_of(space, parents.count, parents.corner, from, x);
    if (vec_norm(offset) <= 1e-10 * vec_norm(arms.before[0])) {
        return vec_load(3, point, 0);
    }
    Matrix rotation = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (space == 3 && parents.dim == 1) { /* An edge does not show its own twist. */
        const Arms cell = arms_of(space, shape_corners((Shape)mesh->shape[parents.cell]),
                                  curved_nodes(mesh, parents.cell), from, x);
        fit_rotation(&cell, &rotation);
    }
    fit_rotation(&arms, &rotation);
    return vec_step(vec_load(3, point, 0), offset_scale(&arms), vec_apply(&rotation, offset));
}

void carry_inner_nodes(const CurvedMesh *mesh, const double *from, double *x) {
    PARALLEL_FOR(mesh->node_count > PARALLEL_GRAIN)
    for (Count n = mesh->corner_count; n < mesh->node_count; n++) {
        vec_store(mesh->space, x, n, carried(mesh, n, from, x));
    }
}
