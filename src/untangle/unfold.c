/* Minimises the distortion by L-BFGS, in stages of falling eps. Each vertex's own stiffness
 * preconditions it, which evens out grading and stretching. */
#include "linear/lbfgs.h"
#include "linear/line_search.h"
#include "linear/vector.h"
#include "untangle/distortion.h"

enum { MEMORY = 6, STAGE_STEPS = 100, HALVINGS = 30 };

/* Vectors are [region vertex][3]. */
typedef struct {
    Distortion distortion;
    Lbfgs lbfgs;
    Effort *effort;
    double *x, *trial, *gradient, *trial_gradient, *compliance, *direction;
    double value, least_det;
} Unfolding;

static void apply_compliance(void *context, const double *in, double *out) {
    const Unfolding *u = context;
    for (Count i = 0; i < u->lbfgs.length; i += 3) {
        sym_apply(3, u->compliance + 2 * i, in + i, out + i);
    }
}

static void place_vertices(const Region *region, const double *x) {
    const int space = region->mesh->space;
    for (Count i = 0; i < region->count; i++) {
        COPY(region->x + (Count)region->vertex[i] * space, x + 3 * i, space);
    }
}

static double try_step(void *context, double t, double ceiling) {
    Unfolding *u = context;
    vector_add(u->lbfgs.length, u->x, t, u->direction, u->trial);
    place_vertices(u->distortion.region, u->trial);
    double least = 0;
    const double value = distortion_value(&u->distortion, &least);
    if (value < ceiling) {
        u->value = value;
        u->least_det = least;
    }
    return isnan(value) ? INFINITY : value;
}

static bool take_step(Unfolding *u) {
    lbfgs_direction(&u->lbfgs, u->gradient, u->direction);
    const double slope = vector_dot(u->lbfgs.length, u->gradient, u->direction);
    if (!(slope < 0) ||
        line_search(&(LineSearch){u->value, slope, 1, HALVINGS, try_step, u}) == 0) {
        place_vertices(u->distortion.region, u->x);
        return false;
    }
    distortion_derivatives(&u->distortion, u->trial_gradient, u->compliance);
    lbfgs_learn(&u->lbfgs, u->x, u->trial, u->gradient, u->trial_gradient);
    SWAP(double *, u->x, u->trial);
    SWAP(double *, u->gradient, u->trial_gradient);
    return true;
}

/* Descends at one eps until the steps gain little. Returns the share of the value that it shed. */
static double descend(Unfolding *u, Count *steps_left) {
    const double first = u->value = distortion_value(&u->distortion, &u->least_det);
    distortion_derivatives(&u->distortion, u->gradient, u->compliance);
    lbfgs_forget(&u->lbfgs);
    const Count steps = count_min(STAGE_STEPS, *steps_left);
    for (Count step = 0; step < steps && effort_has_time(u->effort); step++) {
        --*steps_left;
        const double before = u->value;
        if (!take_step(u) || (step > 2 && before - u->value < 1e-4 * before)) {
            break;
        }
    }
    return 1 - u->value / first;
}

Count region_unfold(const Region *region, Count steps, Effort *effort) {
    Pool pool = {0};
    const Count length = 3 * region->count, space = region->mesh->space;
    Unfolding u = {.distortion = distortion_create(region, &pool),
                   .lbfgs = {length, MEMORY, apply_compliance, &u},
                   .effort = effort,
                   .x = POOL_NEW(&pool, double, length),
                   .trial = POOL_NEW(&pool, double, length),
                   .gradient = POOL_NEW(&pool, double, length),
                   .trial_gradient = POOL_NEW(&pool, double, length),
                   .compliance = POOL_NEW(&pool, double, 2 * length),
                   .direction = POOL_NEW(&pool, double, length)};
    lbfgs_start(&u.lbfgs, &pool);
    for (Count i = 0; i < region->count; i++) {
        COPY(u.x + 3 * i, region->x + region->vertex[i] * space, space);
    }
    Count left = steps;
    double eps = 1;
    double previous = INFINITY;
    while (left > 0 && eps > 1e-7 && !effort->out_of_time) {
        u.distortion.eps = eps;
        const double gain = descend(&u, &left);
        const double least = u.least_det;
        /* A fold that will not give costs four times as much when eps is halved. */
        if (least > eps || (least < 0 && gain < 0.05 && u.value > 3 * previous)) {
            break;
        }
        previous = u.value;
        /* The worst cell's chi falls by as much as the distortion did, or by half at least. */
        const double next = (1 - real_min(real_max(gain, 0.5), 0.9)) * distortion_chi(least, eps);
        eps = least < next ? 2 * sqrt(next * (next - least)) : least / 4;
    }
    pool_free(&pool);
    effort->steps += steps - left;
    return steps - left;
}
