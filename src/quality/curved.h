/* The measures that the curving of cells changes. The others are those of the straight forms. */
#pragma once

#include "mesh/curved.h"
#include "quality/error.h"

/* Sets the measure, the least cell measure, the worst ratio of determinants and the count of folded
 * cells. x is [node][space]. */
void curved_quality(const CurvedMesh *mesh, const Frame *frame, const double *x, Quality *quality);

/* Of each cell's worst Q_geo against the cell with equal edges, at its nodes and Gauss points. */
typedef struct {
    double rms, max;
} CurvedShapes;

/* Unless it is NULL, fills shapes[cell]. */
CurvedShapes curved_shapes(const CurvedMesh *mesh, const double *x, double *shapes);

/* As error_measure, for the cells' own interpolant. The input's x is [node][space]. */
QualityError curved_error(const CurvedMesh *mesh, const ErrorInput *input);

/* The same on the cells' straight forms, for which x need hold only the corners. */
QualityError curved_straight_error(const CurvedMesh *mesh, const ErrorInput *input);
