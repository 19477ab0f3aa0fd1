/* Long vectors. Results do not depend on the number of threads. */
#pragma once

#include "base/types.h"

double vector_dot(Count length, const double *a, const double *b);

/* out = a + factor b. `out` may be either of them. */
void vector_add(Count length, const double *a, double factor, const double *b, double *out);

/* out = factor a. `out` may be `a`. */
void vector_scale(Count length, double factor, const double *a, double *out);

void vector_zero(Count length, double *out);
