/* Minimises the distortion by L-BFGS, in stages of falling eps. Each vertex's own stiffness
 * preconditions it, which evens out grading and stretching. */
#include "untangle/distortion.h"

enum { MEMORY = 6, STAGE_STEPS = 100 };

/* Vectors are [patch vertex][3]. */
typedef struct {
    Distortion distortion;
    Count length;
    double *gradient, *compliance, *direction;
    double *step[MEMORY], *change[MEMORY]; /* Of x and of the gradient, the latest first. */
    double curvature[MEMORY];              /* step . change */
    int remembered;
    double value, least_det;
} Descent;

static double dot(const Descent *d, const double *a, const double *b) {
    double sum = 0;
    for (Count i = 0; i < d->length; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void add_scaled(const Descent *d, double *to, double factor, const double *v) {
    for (Count i = 0; i < d->length; i++) {
        to[i] += factor * v[i];
    }
}

/* The two-loop recursion. */
static void choose_direction(const Descent *d) {
    double weight[MEMORY] = {0};
    const int remembered = d->remembered;
    ZERO(d->direction, d->length);
    add_scaled(d, d->direction, -1, d->gradient);
    for (int m = 0; m < remembered; m++) {
        weight[m] = dot(d, d->step[m], d->direction) / d->curvature[m];
        add_scaled(d, d->direction, -weight[m], d->change[m]);
    }
    for (Count i = 0; i < d->length; i += 3) {
        const double force[3] = {d->direction[i], d->direction[i + 1], d->direction[i + 2]};
        sym_apply(3, d->compliance + 2 * i, force, d->direction + i);
    }
    for (int m = remembered - 1; m >= 0; m--) {
        const double back = dot(d, d->change[m], d->direction) / d->curvature[m];
        add_scaled(d, d->direction, weight[m] - back, d->step[m]);
    }
}

static void advance(const Descent *d, double length) {
    const Patch *patch = d->distortion.patch;
    const int space = patch->mesh->space;
    for (Count i = 0; i < patch->count; i++) {
        for (int k = 0; k < space; k++) {
            patch->x[(Count)patch->vertex[i] * space + k] += length * d->direction[3 * i + k];
        }
    }
}

/* Moves along the direction as far as Armijo's rule allows. Returns how far, or 0. */
static double search_line(Descent *d) {
    const double slope = dot(d, d->gradient, d->direction);
    double reached = 0;
    for (int halvings = 0; slope < 0 && isfinite(slope) && halvings < 30; halvings++) {
        const double length = ldexp(1, -halvings);
        advance(d, length - reached);
        reached = length;
        double least = 0;
        const double value = distortion_value(&d->distortion, &least);
        if (value <= d->value + 1e-4 * length * slope) {
            d->value = value;
            d->least_det = least;
            return length;
        }
    }
    if (reached > 0) {
        advance(d, -reached);
    }
    return 0;
}

/* Takes the gradient at the end of a step, and keeps the pair if it shows positive curvature. */
static void remember(Descent *d, double length) {
    for (int m = MEMORY - 1; m > 0; m--) {
        SWAP(double *, d->step[m], d->step[m - 1]);
        SWAP(double *, d->change[m], d->change[m - 1]);
        d->curvature[m] = d->curvature[m - 1];
    }
    for (Count i = 0; i < d->length; i++) {
        d->step[0][i] = length * d->direction[i];
        d->change[0][i] = -d->gradient[i];
    }
    distortion_derivatives(&d->distortion, d->gradient, d->compliance);
    add_scaled(d, d->change[0], 1, d->gradient);
    d->curvature[0] = dot(d, d->step[0], d->change[0]);
    d->remembered = d->curvature[0] > 0 ? d->remembered + (d->remembered < MEMORY) : 0;
}

/* Descends at one eps until the steps gain little. Returns the share of the value that it shed. */
static double descend(Descent *d, Count *steps_left) {
    const double first = d->value = distortion_value(&d->distortion, &d->least_det);
    distortion_derivatives(&d->distortion, d->gradient, d->compliance);
    d->remembered = 0;
    for (int step = 0; step<STAGE_STEPS && * steps_left> 0; step++) {
        --*steps_left;
        const double before = d->value;
        choose_direction(d);
        const double length = search_line(d);
        if (length == 0 || (step > 2 && before - d->value < 1e-4 * before)) {
            break;
        }
        remember(d, length);
    }
    return 1 - d->value / first;
}

Count patch_unfold(const Patch *patch, Count steps) {
    Pool pool = {0};
    const Count length = 3 * patch->count;
    Descent d = {.distortion = distortion_create(patch, &pool),
                 .length = length,
                 .gradient = POOL_NEW(&pool, double, length),
                 .compliance = POOL_NEW(&pool, double, 2 * length),
                 .direction = POOL_NEW(&pool, double, length)};
    for (int m = 0; m < MEMORY; m++) {
        d.step[m] = POOL_NEW(&pool, double, length);
        d.change[m] = POOL_NEW(&pool, double, length);
    }
    Count left = steps;
    double eps = 1;
    double previous = INFINITY;
    while (left > 0 && eps > 1e-7) {
        d.distortion.eps = eps;
        const double gain = descend(&d, &left);
        const double least = d.least_det;
        /* A fold that will not give costs four times as much when eps is halved. */
        if (least > eps || (least < 0 && gain < 0.05 && d.value > 3 * previous)) {
            break;
        }
        previous = d.value;
        /* The worst cell's chi falls by as much as the distortion did, or by half at least. */
        const double next = (1 - real_min(real_max(gain, 0.5), 0.9)) * distortion_chi(least, eps);
        eps = least < next ? 2 * sqrt(next * (next - least)) : least / 4;
    }
    pool_free(&pool);
    return steps - left;
}
