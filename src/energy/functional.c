#include "energy/functional.h"

#include <math.h>

Functional functional_default(FunctionalKind kind) {
    Functional functional = {kind, {1.0 / 3, 1.0 / 3, 1, 0.1}, 1.5, 1, false};
    if (kind == FUNCTIONAL_HUANG_RUSSELL) {
        functional.p = 2;
    } else if (kind == FUNCTIONAL_KOLASINSKI_HUANG) {
        functional.p = 1;
    }
    return functional;
}

/* Beyond this the energy of an ordinary cell overflows. */
static const double greatest_power = 16;

static Status check_power(const char *name, double value, Log *log) {
    if (!(value > 0 && value <= greatest_power)) {
        return FAIL(log, STATUS_USAGE, "%s is %g; give a value above 0 and at most %g", name, value,
                    greatest_power);
    }
    return STATUS_OK;
}

static void warn_of_power(const Functional *f, Log *log) {
    if (f->p <= 1) {
        log_warn(log,
                 "p is %g, but the theory needs p > 1 to keep cells from collapsing; the mesh "
                 "will not fold, but may be poor",
                 f->p);
    }
}

static Status check_huang(const Functional *f, Log *log) {
    if (!(f->theta[0] > 0 && f->theta[0] < 1)) {
        return FAIL(
            log, STATUS_USAGE,
            "theta is %g; give a value between 0 and 1, and at most 1/2 for a convex energy",
            f->theta[0]);
    }
    if (f->theta[0] > 0.5) {
        log_warn(log, "theta is %g, but the theory covers theta <= 1/2; the mesh may be poor",
                 f->theta[0]);
    }
    warn_of_power(f, log);
    return STATUS_OK;
}

static Status check_huang_russell(const Functional *f, Log *log) {
    for (int i = 0; i < 4; i++) {
        if (!(f->theta[i] >= 0 && isfinite(f->theta[i]))) {
            return FAIL(log, STATUS_USAGE, "entry %d of theta is %g; give a weight of 0 or more",
                        i + 1, f->theta[i]);
        }
    }
    if (!(f->theta[0] + f->theta[1] > 0)) {
        return FAIL(log, STATUS_USAGE,
                    "the first two entries of theta are 0, so nothing holds a cell's shape; make "
                    "one of them positive");
    }
    TRY(check_power("nu", f->nu, log));
    if (f->theta[2] < (f->theta[0] + f->theta[1]) * (1 - 1e-12) || f->theta[0] == 0) {
        log_warn(log, "the theory covers theta1 > 0 and theta3 >= theta1 + theta2; with this "
                      "theta the mesh may be poor");
    }
    warn_of_power(f, log);
    return STATUS_OK;
}

Status functional_check(const Functional *functional, int dim, Log *log) {
    (void)dim;
    if (functional->kind == FUNCTIONAL_WINSLOW || functional->kind == FUNCTIONAL_HARMONIC) {
        return STATUS_OK;
    }
    TRY(check_power("p", functional->p, log));
    if (functional->kind == FUNCTIONAL_HUANG) {
        return check_huang(functional, log);
    }
    if (functional->kind == FUNCTIONAL_HUANG_RUSSELL) {
        return check_huang_russell(functional, log);
    }
    if (functional->p < 1) {
        log_warn(log, "p is %g, but the theory covers p >= 1; the mesh may be poor", functional->p);
    }
    return STATUS_OK;
}

double functional_degree(const Functional *functional, int dim) {
    switch (functional->kind) {
    case FUNCTIONAL_WINSLOW:
        return -1;
    case FUNCTIONAL_HARMONIC:
        return dim / 2.0 - 1;
    case FUNCTIONAL_KOLASINSKI_HUANG:
        return dim / 2.0 - 2 * functional->p;
    default:
        return dim * (1 - functional->p) / 2;
    }
}
