/* Each reference cell is the image of the unit cube with some of its sides collapsed (Duffy). A
 * polynomial stays one under that map, and a pyramid's rational functions become polynomials. So
 * rules and bounds on the cube serve every shape. */
#pragma once

#include "element/element.h"

/* The greatest degree of det J along an axis of the cube. */
enum { MAX_DEGREE = 3 * MAX_ORDER - 1 };

/* The map has the determinant prod (1 - t[axis])^power, with these powers. */
static inline int cube_collapse_power(Shape shape, int axis) {
    if (axis == 2) {
        return shape == SHAPE_TETRAHEDRON || shape == SHAPE_PYRAMID ? 2 : 0;
    }
    return axis == 1 &&
           (shape == SHAPE_TRIANGLE || shape == SHAPE_TETRAHEDRON || shape == SHAPE_PRISM);
}

static inline void cube_to_reference(Shape shape, const double t[3], double reference[3]) {
    const double width = cube_collapse_power(shape, 2) ? 1 - t[2] : 1;
    reference[0] = t[0] * width * (cube_collapse_power(shape, 1) ? 1 - t[1] : 1);
    reference[1] = t[1] * width;
    reference[2] = t[2];
}

/* As element_basis, at a point of the cube. */
void cube_basis(const Element *element, const double t[3], double *values, double *gradients);
