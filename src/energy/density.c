#include "energy/density.h"

#include "base/small.h"

/* Past these limits on Q_ali and on t / d, winslow and harmonic are stiffened. Left alone they let
 * a cell shrink to nothing for a finite gain. */
static const double DIRICHLET_SHAPE_LIMIT = 12;
static const double DIRICHLET_SIZE_LIMIT = 1000;

/* The term against large cells weighs this many times the stiffness of a perfect cell's shape. */
static const double SIZE_WEIGHT = 4;

static void fit_to_perfect_cell(int dim, bool limits_size, Law *law) {
    const Lanes t = lanes_all(dim);
    const Lanes e = lanes_all(sym_size(dim - 1));
    const Density d = density_of(dim, law, t, e, lanes_all(1));
    law->weight_size = limits_size ? SIZE_WEIGHT * d.a[0] : 0;
    law->resting_r = -2.0 / dim * density_trace(dim, &d, t, e)[0];
    law->resting = -law->resting_r - d.g[0];
}

Law law_create(const Functional *functional, int dim) {
    const double p = functional->p;
    const double *theta = functional->theta;
    const double ideal = pow(dim, dim * p / 2); /* t^(dp/2) of a perfect cell. */
    Law law = {.kind = functional->kind, .of_t = power_of(dim * p / 2), .of_r = power_of(p)};
    if (law.kind == FUNCTIONAL_HUANG) {
        law.weight_t = theta[0];
        law.weight_r = (1 - 2 * theta[0]) * ideal;
    } else if (law.kind == FUNCTIONAL_HUANG_RUSSELL) {
        /* The second term is (3 e)^(3p/4) in 3D, and below that it equals the first. */
        law.weight_t = theta[0] + (dim < 3 ? theta[1] : 0);
        law.of_e = power_of(0.75 * p);
        law.weight_e = dim < 3 ? 0 : theta[1] * pow(3, 0.75 * p);
        law.weight_r = (theta[2] - theta[0] - theta[1]) * ideal;
        law.of_inverse_r = power_of(functional->nu);
        law.weight_inverse_r = theta[3];
    } else if (law.kind == FUNCTIONAL_KOLASINSKI_HUANG) {
        law.of_t = power_of(p);
    }
    if (functional->safeguards) {
        law.per_shape_limit = 1 / DIRICHLET_SHAPE_LIMIT;
        law.per_size_limit = 1 / DIRICHLET_SIZE_LIMIT;
    }
    fit_to_perfect_cell(dim, functional_limits_size(functional, dim), &law);
    return law;
}
