#include "linear/cg.h"

#include "linear/vector.h"

/* The last iteration may bring no more than this part of all that was gained. */
static const double last_share = 0.2;

Count cg_solve(const CgSystem *system, CgLimits limits, double *b, double *x) {
    const Count n = system->length;
    double *direction = system->work;
    double *image = system->work + n; /* Of the direction, and in turn of the residual. */
    vector_zero(n, x);
    system->precondition(system->context, b, direction);
    double size = vector_dot(n, b, direction);
    const double goal = limits.reduction * limits.reduction * size;

    Count iterations = 0;
    double gained = 0; /* Twice the fall in x'Ax / 2 - b'x. */
    bool more = size > 0;
    while (more && iterations < limits.iterations) {
        system->apply(system->context, direction, image);
        const double curvature = vector_dot(n, direction, image);
        if (!(curvature > 0)) {
            break;
        }
        iterations++;
        const double gain = size * size / curvature;
        gained += gain;
        vector_add(n, x, size / curvature, direction, x);
        vector_add(n, b, -size / curvature, image, b);
        system->precondition(system->context, b, image);
        const double previous = size;
        size = vector_dot(n, b, image);
        /* The residual alone misleads when the preconditioner magnifies a few modes. */
        more = size > goal || (size > 1e-20 * goal && gain > last_share * gained);
        if (more) {
            vector_add(n, image, size / previous, direction, direction);
        }
    }
    return iterations;
}
