/* An SVG of the mesh before and after, with histograms of its quality and the energy's history. */
#pragma once

#include "mesh/curved.h"
#include "report/report.h"

typedef struct {
    const double *x;    /* [vertex][space] */
    QualityCells cells; /* All four arrays. */
    const Mesh *mesh;   /* NULL unless it has other cells than the input's. */
} PlotState;

typedef struct {
    const Mesh *mesh; /* Connected. */
    const Frame *frame;
    PlotState before;
    PlotState after;          /* Not read unless report->adapted. */
    const CurvedMesh *curved; /* If set, each x goes on through its nodes. */
} PlotInput;

void plot_write(const Report *report, const PlotInput *input, FILE *stream);
