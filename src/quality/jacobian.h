/* How much det J varies within the cells. */
#pragma once

#include "mesh/mesh.h"

/* The least of the cells' ratios of least det J to greatest |det J|, as element_ratio bounds it.
 * `at_corners` is that figure from the corners alone, which spares most cells a search. */
double jacobian_least_ratio(const Mesh *mesh, const double *x, double at_corners);
