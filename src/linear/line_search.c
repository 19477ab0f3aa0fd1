#include "linear/line_search.h"

#include <math.h>

static const double SUFFICIENT = 1e-4; /* c */

double line_search(const LineSearch *search) {
    for (int halvings = 0; halvings <= search->halvings; halvings++) {
        const double t = ldexp(search->fraction, -halvings);
        const double ceiling = search->value + SUFFICIENT * t * search->slope;
        const double value = search->trial(search->context, t, ceiling);
        if (value < ceiling) {
            return t;
        }
        if (isnan(value)) {
            break;
        }
    }
    return 0;
}
