/* Rids a recovered Hessian of the curvature that it makes up along a front.
 *
 * Where a front is only a cell or two wide, a quadratic through the values bends along it about as
 * much as across it, and the metric then asks for round cells. The derivative of the recovered
 * gradient has no such fault, but it is smeared over twice the width. So the size comes from the
 * first, and the axes from the second. */
#pragma once

#include "mesh/mesh.h"

/* Both arrays are as recover_derivatives fills them. A quadratic's Hessian stays as it is. */
void hessians_sharpen(const Mesh *mesh, const double *gradient, double *hessian);
