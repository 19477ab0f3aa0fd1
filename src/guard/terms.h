/* A guard's guarantees as plain numbers, for changes of the cells. Those are too many to test the
 * whole mesh after each, and the guard's own limits belong to cells that may be gone. */
#pragma once

#include "guard/guard.h"

typedef struct {
    double min_angle, max_angle;   /* Degrees, for a cell with no limit of its own. */
    bool stated_min, stated_max;   /* The job gave that limit. */
    double worst_shape, rms_shape; /* Q_geo; INFINITY for no limit. */
    double measure;                /* That which is to be kept, or 0. */
    bool *held;        /* [vertex]: it is in a boundary layer or a thin sheet that is kept. */
    double *tolerance; /* [vertex]: of the walls there; NULL when none is tested. */
} GuardTerms;

GuardTerms guard_terms(const Guard *guard);
void guard_terms_free(GuardTerms *terms);
