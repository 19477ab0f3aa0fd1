#include "geometry/exact.h"

enum { MAX_NEWTON_STEPS = 40 };

/* Two directions with a smaller sine between them do not fix a third. */
static const double LEAST_SINE = 0.02;

/* Evaluates the surface of probes[0] at all the probes that share it. */
static void probe_surface(const Exact *exact, Probe *probes, Count count, bool hessians,
                          bool *done) {
    const int space = exact->frame.space, packed = sym_size(space);
    double x[EXACT_BATCH * 3], value[EXACT_BATCH], gradient[EXACT_BATCH * 3];
    double hessian[EXACT_BATCH * 6];
    Count from[EXACT_BATCH], taken = 0;
    for (Count i = 0; i < count; i++) {
        if (probes[i].surface == probes[0].surface) {
            vec_store(space, x, taken, probes[i].x);
            from[taken++] = i;
            done[i] = true;
        }
    }
    expr_evaluate(exact->surface[probes[0].surface], (ExprPoints){&exact->frame, taken, x, NULL},
                  (ExprValues){value, gradient, hessians ? hessian : NULL});
    for (Count k = 0; k < taken; k++) {
        Probe *probe = &probes[from[k]];
        probe->value = value[k];
        probe->gradient = vec_load(space, gradient, k);
        if (hessians) {
            COPY(probe->hessian, hessian + k * packed, packed);
        }
    }
}

void exact_probe(const Exact *exact, Probe *probes, Count count, bool hessians) {
    bool done[EXACT_BATCH] = {false};
    for (Count i = 0; i < count; i++) {
        if (!done[i] && probes[i].surface != NO_SURFACE) {
            probe_surface(exact, probes + i, count - i, hessians, done + i);
        }
    }
}

/* Probes both surfaces of each landing but those that `skip` names. */
static void probe_landings(const Exact *exact, const Landing *landings, Count count,
                           const bool *skip, Probe *first, Probe *second) {
    for (Count i = 0; i < count; i++) {
        const SurfacePair on =
            skip && skip[i] ? (SurfacePair){NO_SURFACE, NO_SURFACE} : landings[i].surfaces;
        first[i] = (Probe){.surface = on.first, .x = landings[i].x};
        second[i] = (Probe){.surface = on.second, .x = landings[i].x};
    }
    exact_probe(exact, first, count, false);
    exact_probe(exact, second, count, false);
}

static bool cross_clearly(Vec a, Vec b) {
    return vec_norm(vec_cross(a, b)) > LEAST_SINE * vec_norm(a) * vec_norm(b);
}

static Vec newton_step(const Landing *landing, const Probe *first, const Probe *second) {
    Vec way = landing->direction;
    if (landing->dim == 1) {
        const Vec a = vec_reject(first->gradient, way), b = vec_reject(second->gradient, way);
        if (cross_clearly(a, b)) {
            const Vec for_a = vec_cross(b, way), for_b = vec_cross(a, way);
            return vec_step(vec_scale(-first->value / vec_dot(a, for_a), for_a),
                            -second->value / vec_dot(b, for_b), for_b);
        }
        /* Moving within the osculating plane keeps a plane curve in its plane. */
        const Vec normal = vec_unit(vec_reject(landing->bulge, way));
        way = fabs(vec_dot(normal, a)) > 0.1 * vec_norm(a) ? normal : a;
    }
    return vec_scale(-first->value / vec_dot(first->gradient, way), way);
}

void exact_settle(const Exact *exact, Landing *landings, Count count) {
    bool settled[EXACT_BATCH] = {false};
    double last[EXACT_BATCH];
    for (Count i = 0; i < count; i++) {
        last[i] = landings[i].size;
    }
    Probe first[EXACT_BATCH], second[EXACT_BATCH];
    for (int turn = 0, busy = 1; turn < MAX_NEWTON_STEPS && busy; turn++) {
        probe_landings(exact, landings, count, settled, first, second);
        busy = 0;
        for (Count i = 0; i < count; i++) {
            if (first[i].surface == NO_SURFACE) {
                continue;
            }
            /* Steps shrink towards a root, even a double one; any other step is not taken. */
            const Vec step = newton_step(&landings[i], &first[i], &second[i]);
            const double length = vec_norm(step);
            const bool shrinks = length < last[i];
            if (shrinks) {
                landings[i].x = vec_add(landings[i].x, step);
                last[i] = length;
            }
            settled[i] = !shrinks || length < 1e-8 * landings[i].size;
            busy += !settled[i];
        }
    }
}

/* The exact direction, signed as the landing's own; or zero. One that is far from the landing's
 * belongs to another sheet, or is the rounding error of a gradient that vanishes. */
static Vec exact_direction(int space, const Landing *landing, Vec first, Vec second) {
    Vec direction = first;
    if (landing->dim == 1) {
        direction = space == 2 ? vec_cross(first, (Vec){0, 0, 1})
                    : cross_clearly(first, second)
                        ? vec_cross(first, second)
                        : vec_reject(landing->direction, vec_unit(first));
    }
    direction = vec_unit(direction);
    const double agreement = vec_dot(direction, landing->direction);
    return fabs(agreement) > 0.75 ? vec_scale(copysign(1, agreement), direction) : (Vec){0, 0, 0};
}

void exact_directions(const Exact *exact, Landing *landings, Count count) {
    Probe first[EXACT_BATCH], second[EXACT_BATCH];
    probe_landings(exact, landings, count, NULL, first, second);
    for (Count i = 0; i < count; i++) {
        if (first[i].surface != NO_SURFACE) {
            const Vec direction = exact_direction(exact->frame.space, &landings[i],
                                                  first[i].gradient, second[i].gradient);
            if (vec_dot(direction, direction) > 0) {
                landings[i].direction = direction;
            }
        }
    }
}

/* S = P H P / |grad Phi|, with P the projector on the tangent space. */
void exact_shapes(const Exact *exact, const Landing *landings, Count count, double (*shape)[6]) {
    const int space = exact->frame.space;
    Probe probes[EXACT_BATCH];
    for (Count i = 0; i < count; i++) {
        const bool determined = landings[i].dim + 1 == space;
        probes[i] = (Probe){.surface = determined ? landings[i].surfaces.first : NO_SURFACE,
                            .x = landings[i].x};
    }
    exact_probe(exact, probes, count, true);
    for (Count i = 0; i < count; i++) {
        const Probe *probe = &probes[i];
        const Vec direction = exact_direction(space, &landings[i], probe->gradient, (Vec){0, 0, 0});
        const double slope = vec_norm(probe->gradient);
        if (vec_dot(direction, direction) == 0 ||
            !(slope > 1e-3 * landings[i].size * sym_norm(probe->hessian))) {
            continue;
        }
        const Vec u = landings[i].dim == 1 ? direction : vec_perpendicular(direction);
        const Vec v = vec_cross(direction, u); /* Zero on a curve. */
        ZERO(shape[i], 6);
        sym_add_outer(shape[i], sym_form(probe->hessian, u, u) / slope, u, u);
        sym_add_outer(shape[i], 2 * sym_form(probe->hessian, u, v) / slope, u, v);
        sym_add_outer(shape[i], sym_form(probe->hessian, v, v) / slope, v, v);
    }
}
