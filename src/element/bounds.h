/* Bounds on the determinant of a cell's Jacobian. It is a polynomial, so it lies between the least
 * and the greatest of its Bezier coefficients, and halving the cell brings these closer (Johnen,
 * Remacle and Geuzaine 2013). The nodes are x[node][space].
 *
 * On a curve or a surface, the determinant is the part of the tangent or the normal that lies along
 * the one at the cell's centre. */
#pragma once

#include "element/element.h"

/* Whether det J > 0 is proved throughout the cell. */
bool element_valid(const Element *element, int space, const double *x);

/* Whether it is proved that the least det J is more than `ratio`, from 0 to 1, of the greatest. */
bool element_ratio_above(const Element *element, int space, const double *x, double ratio);

/* The lesser of element_ratio and `cap`, which is far cheaper for a cell well above the cap. */
double element_ratio_up_to(const Element *element, int space, const double *x, double cap);

/* The least det J over the greatest |det J|, from -1 to 1. It is a bound from below, within
 * RATIO_TOLERANCE, and positive just where the cell is valid. */
static inline double element_ratio(const Element *element, int space, const double *x) {
    return element_ratio_up_to(element, space, x, 1);
}

#define RATIO_TOLERANCE 1e-3
