/* The small charts under the meshes. Each is drawn from (0, 0), `width` by CHART_HEIGHT. */
#pragma once

#include "flow/flow.h"

#include <stdio.h>

enum { CHART_HEIGHT = 150 };

#define BEFORE_COLOUR "#aab4be"
#define AFTER_COLOUR "#1b7f9e"

typedef struct {
    const char *subscript, *meaning; /* "eq", "size" */
    bool two_sided;                  /* The measure can be under 1. */
    int state_count;                 /* Before, and perhaps after. */
    const double *values[2];         /* [cell] */
    double rms[2];
    Count cell_count[2];
} Histogram;

void chart_histogram(const Histogram *histogram, double width, FILE *stream);
void chart_energy(const FlowResult *result, double width, FILE *stream);

/* Small grey text. `anchor` is start, middle or end; the format may hold markup. */
void chart_label(FILE *stream, double x, double y, const char *anchor, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
