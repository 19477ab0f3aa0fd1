#include "motion/path.h"

/* Straight lines do well enough for a lesser turn, in radians. */
static const double LEAST_TURN = 0.5;

static Vec rotated(Vec v, Vec axis, double angle) {
    const Vec across = vec_reject(v, axis);
    return vec_step(vec_step(vec_sub(v, across), cos(angle), across), sin(angle),
                    vec_cross(axis, v));
}

Vec body_turn(const Body *body, Vec v) {
    return rotated(v, body->axis, body->angle);
}

/* Repeated squaring leaves a positive semidefinite matrix with its greatest eigenvector alone. */
static void leading_eigenvector(double a[4][4], double *vector) {
    enum { SQUARINGS = 40 };
    int largest = 0;
    for (int turn = 0; turn < SQUARINGS; turn++) {
        const double trace = a[0][0] + a[1][1] + a[2][2] + a[3][3];
        double square[4][4] = {{0}};
        for (int i = 0; i < 4; i++) {
            for (int j = 0; j < 4; j++) {
                square[i][j] = small_dot(4, a[i], a[j]) / (trace * trace);
            }
            largest = i == 0 || square[i][i] > square[largest][largest] * (1 + 1e-6) ? i : largest;
        }
        memcpy(a, square, sizeof square);
    }
    COPY(vector, a[largest], 4);
}

/* The rotation that best takes the offsets p to q, from s = sum of p q'. In space it is the unit
 * quaternion that maximises a quadratic form (Horn, 1987). `bound` exceeds that form's norm. */
static void fit_rotation(int space, const Matrix *s, double bound, Body *body) {
    const Vec twist = {s->at[1][2] - s->at[2][1], s->at[2][0] - s->at[0][2],
                       s->at[0][1] - s->at[1][0]};
    const double trace = s->at[0][0] + s->at[1][1] + s->at[2][2];
    if (space == 2) {
        body->axis = (Vec){0, 0, 1};
        body->angle = atan2(twist.z, trace);
        return;
    }
    double form[4][4] = {{trace + bound, twist.x, twist.y, twist.z}}, q[4];
    for (int i = 0; i < 3; i++) {
        form[i + 1][0] = form[0][i + 1];
        for (int j = 0; j < 3; j++) {
            form[i + 1][j + 1] = s->at[i][j] + s->at[j][i] + (i == j ? bound - trace : 0);
        }
    }
    leading_eigenvector(form, q);
    const Vec part = vec_scale(copysign(1, q[0]), vec_load(3, q + 1, 0));
    body->axis = vec_unit(part);
    body->angle = 2 * atan2(vec_norm(part), fabs(q[0]));
}

Body path_fit_body(const Path *path, Count begin, Count end) {
    Body body = {.begin = begin, .end = end};
    const double share = 1 / (double)(end - begin);
    for (Count i = begin; i < end; i++) {
        body.from = vec_step(body.from, share, path->start[i]);
        body.to = vec_step(body.to, share, path->goal[i]);
    }
    Matrix s = {{{0}}};
    double bound = 0;
    for (Count i = begin; i < end; i++) {
        const Vec p = vec_sub(path->start[i], body.from), q = vec_sub(path->goal[i], body.to);
        const double factor[3] = {p.x, p.y, p.z};
        for (int k = 0; k < 3; k++) {
            vec_store(3, s.at[k], 0, vec_step(vec_load(3, s.at[k], 0), factor[k], q));
        }
        bound += vec_norm(p) * vec_norm(q);
    }
    if (path->space > 1 && bound > 0) {
        fit_rotation(path->space, &s, 2 * bound, &body);
    }
    return body;
}

/* Drops the turn of a body that turns little, or mostly deforms. */
static Body drop_slight_turn(const Path *path, Body body) {
    double explained = 0, left = 0;
    for (Count i = body.begin; i < body.end; i++) {
        const Vec p = vec_sub(path->start[i], body.from), q = vec_sub(path->goal[i], body.to);
        const Vec rigid = rotated(p, body.axis, body.angle);
        explained += vec_norm(vec_sub(rigid, p));
        left += vec_norm(vec_sub(q, rigid));
    }
    if (!(fabs(body.angle) > LEAST_TURN && left < 0.2 * explained)) {
        body.angle = 0;
    }
    return body;
}

Path path_create(const Mesh *mesh, const Index *movers, const double *start, const double *goal,
                 Pool *pool) {
    Count total = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        total += movers[v] >= 0;
    }
    Path path = {.space = mesh->space,
                 .vertex = POOL_NEW(pool, Index, total),
                 .body = POOL_NEW(pool, Index, total),
                 .start = POOL_NEW(pool, Vec, total),
                 .goal = POOL_NEW(pool, Vec, total),
                 .bodies = POOL_NEW(pool, Body, total)};
    bool *listed = POOL_NEW(pool, bool, mesh->vertex_count);
    Index bodies = 0;
    for (Index seed = 0; seed < mesh->vertex_count; seed++) {
        if (movers[seed] < 0 || listed[seed]) {
            continue;
        }
        const Count begin = path.count;
        path.vertex[path.count++] = seed;
        listed[seed] = true;
        for (Count i = begin; i < path.count; i++) {
            const Index v = path.vertex[i];
            path.body[i] = bodies;
            path.start[i] = vec_load(mesh->space, start, v);
            path.goal[i] = vec_load(mesh->space, goal, v);
            for (Count k = mesh->ring_start[v]; k < mesh->ring_start[v + 1]; k++) {
                if (movers[mesh->ring[k]] >= 0 && !listed[mesh->ring[k]]) {
                    listed[mesh->ring[k]] = true;
                    path.vertex[path.count++] = mesh->ring[k];
                }
            }
        }
        path.bodies[bodies] = drop_slight_turn(&path, path_fit_body(&path, begin, path.count));
        path.most_angle = real_max(path.most_angle, fabs(path.bodies[bodies++].angle));
    }
    return path;
}

static Vec centre_at(const Body *body, double t) {
    const Vec shift = vec_sub(body->to, body->from);
    if (!body->screw) {
        return vec_step(body->from, t, shift);
    }
    const Vec across = vec_reject(shift, body->axis);
    const double half = body->angle / 2;
    return vec_step(vec_step(body->from, t, vec_sub(shift, across)), sin(t * half) / sin(half),
                    rotated(across, body->axis, (t - 1) * half));
}

Vec path_at(const Path *path, Count mover, double t) {
    const Body *body = &path->bodies[path->body[mover]];
    const Vec start = path->start[mover], goal = path->goal[mover];
    if (t >= 1) {
        return goal;
    }
    if (body->angle == 0) {
        return vec_step(start, t, vec_sub(goal, start));
    }
    /* The body deforms along straight lines in its own turning frame. */
    const Vec first = vec_sub(start, body->from);
    const Vec last = rotated(vec_sub(goal, body->to), body->axis, -body->angle);
    return vec_add(centre_at(body, t),
                   rotated(vec_step(first, t, vec_sub(last, first)), body->axis, t * body->angle));
}
