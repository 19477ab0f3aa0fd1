#include "linear/cg.h"

#include "linear/vector.h"

Count cg_solve(const CgSystem *system, CgLimits limits, double *b, double *x) {
    const Count n = system->length;
    double *direction = system->work;
    double *image = system->work + n; /* Of the direction, and in turn of the residual. */
    vector_zero(n, x);
    system->precondition(system->context, b, direction);
    double size = vector_dot(n, b, direction);
    const double goal = limits.reduction * limits.reduction * size;

    Count iterations = 0;
    while (size > goal && size > 0 && iterations < limits.iterations) {
        system->apply(system->context, direction, image);
        const double curvature = vector_dot(n, direction, image);
        if (!(curvature > 0)) {
            break;
        }
        iterations++;
        vector_add(n, x, size / curvature, direction, x);
        vector_add(n, b, -size / curvature, image, b);
        system->precondition(system->context, b, image);
        const double previous = size;
        size = vector_dot(n, b, image);
        if (size > goal) {
            vector_add(n, image, size / previous, direction, direction);
        }
    }
    return iterations;
}
