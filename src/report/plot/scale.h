/* The logarithmic scale that colours and histograms share, and the colours themselves. */
#pragma once

#include "base/types.h"

/* Colours below COLOUR_STEPS go from a perfect cell to a poor one. */
enum { COLOUR_STEPS = 14, COLOUR_FOLDED = COLOUR_STEPS, COLOUR_COUNT, SHADES = 16 };

/* A round number, at least `least`, such that all but the share `beyond` of the values lie between
 * its inverse and itself. */
double scale_top(const double *values, Count count, double least, double beyond);

/* Which of `bins` equal steps of log(value) from `low` to `high` holds the value; the outer two
 * take what lies beyond. */
int scale_bin(double value, double low, double high, int bins);

/* Shade 0 is the colour itself, and the last is nearly that of the edges. */
uint32_t scale_rgb(int colour, int shade);

#define INK "#22303c"
#define FAINT_INK "#66737f"
