#include "energy/density.h"

#include "base/small.h"

static void find_resting_stress(int dim, Law *law) {
    const Lanes t = lanes_all(dim);
    const Lanes e = lanes_all(sym_size(dim - 1));
    const Density d = density_of(dim, law, t, e, lanes_all(1));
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
        law.weight_size = functional->size_weight * ideal;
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
    find_resting_stress(dim, &law);
    return law;
}
