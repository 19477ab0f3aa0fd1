/* What exact derivatives at the vertices cannot see: a kink, a jump, or a front that passes between
 * the vertices. The values of u give it away. There the derivative is recovered from the values on
 * the input mesh, once, and stays on that mesh as a field. A band that followed the moving mesh
 * would narrow as it drew vertices, without end. */
#pragma once

#include "field/field.h"
#include "metric/sites.h"

/* `exact` has the value and gradient at the input's vertices, and the Hessian when that is the
 * derivative wanted. The field is the positive semidefinite tensor to add to |H|, or else to
 * grad u grad u'. NULL when nothing is missed. */
Field *unseen_create(const Expr *expr, const Sites *sites, ExprValues exact);
