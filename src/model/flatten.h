/* Finds the line or plane that holds a set of points. */
#pragma once

#include "base/frame.h"

/* A frame centred on the points, [count][3], with the longest side of their box as its scale, and
 * as few axes as hold them, but at least `least_space`. `round_off` is the relative error of a
 * coordinate. The scale is 0 when the points coincide. */
Frame flatten(const double *points, Count count, int least_space, double round_off);
